{
  "targets": [
    {
      "target_name": "saltern",
      "sources": [
        "native/addon.cc",
        "native/bindings/cipher.cc",
        "native/bindings/connection.cc",
        "native/bindings/copies.cc",
        "native/bindings/equal.cc",
        "native/bindings/jobs.cc",
        "native/bindings/pin.cc",
        "native/bindings/request.cc",
        "native/bindings/runtime.cc",
        "native/bindings/values.cc",
        "native/core/aes/aes.cc",
        "native/core/argon2/argon2.cc",
        "native/core/argon2/blake2b.cc",
        "native/core/argon2/kernel_avx2.cc",
        "native/core/argon2/kernel_avx512.cc",
        "native/core/argon2/kernel_portable.cc",
        "native/core/argon2/kernel_vectors.cc",
        "native/core/argon2/matrix.cc",
        "native/core/blowfish/blowfish.cc",
        "native/core/blowfish/eksblowfish.cc",
        "native/core/blowfish/kernel_arm64.cc",
        "native/core/blowfish/kernel_bmi.cc",
        "native/core/blowfish/kernel_packed.cc",
        "native/core/blowfish/kernel_portable.cc",
        "native/core/blowfish/kernel_wasm.cc",
        "native/core/blowfish/kernel_wide.cc",
        "native/core/blowfish/kernel_x64.cc",
        "native/core/blowfish/pi.cc",
        "native/core/crypt/chains.cc",
        "native/core/crypt/des_crypt.cc",
        "native/core/crypt/digest_engines.cc",
        "native/core/digest/md4.cc",
        "native/core/digest/md5.cc",
        "native/core/digest/sha1.cc",
        "native/core/digest/sha2.cc",
        "native/core/digest/sha3.cc",
        "native/core/digest/sha512_arm.cc",
        "native/core/digest/sha512_avx2.cc",
        "native/core/digest/sha512_avx2_bmi.cc",
        "native/core/digest/sha512_avx512.cc",
        "native/core/digest/sha512_bmi.cc",
        "native/core/digest/sha512_bmi_vl.cc",
        "native/core/digest/sha_arm.cc",
        "native/core/digest/sha_ni.cc",
        "native/core/digest/word_lanes_avx2.cc",
        "native/core/digest/word_lanes_avx512.cc",
        "native/core/digest/word_lanes_vectors.cc",
        "native/core/frames/frames.cc",
        "native/core/jobs/engine.cc",
        "native/core/jobs/engines.cc",
        "native/core/jobs/job.cc",
        "native/core/jobs/lanes.cc",
        "native/core/jobs/request.cc",
        "native/core/jobs/shared_work.cc",
        "native/core/jobs/tuner.cc",
        "native/core/memory/arena.cc",
        "native/core/memory/pages.cc",
        "native/core/memory/secret.cc",
        "native/core/pbkdf2/pbkdf2.cc",
        "native/core/platform/cpu.cc",
        "native/core/scrypt/blocks.cc",
        "native/core/scrypt/kernel_avx512.cc",
        "native/core/scrypt/kernel_portable.cc",
        "native/core/scrypt/kernel_vectors.cc",
        "native/core/scrypt/kernel_x64.cc",
        "native/core/scrypt/pwxform.cc",
        "native/core/scrypt/scrypt.cc",
        "native/core/scrypt/yescrypt.cc",
        "native/scheduler/memory.cc",
        "native/scheduler/runner.cc",
        "native/scheduler/scheduler.cc"
      ],
      "include_dirs": [
        "native",
        "<!(node -p \"require('node-addon-api').include_dir\")"
      ],
      "defines": [
        "NAPI_VERSION=8",
        "NAPI_CPP_EXCEPTIONS",
        "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS",
        "NODE_ADDON_API_DISABLE_DEPRECATED"
      ],
      "cflags!": [
        "-fno-exceptions",
        "-fno-omit-frame-pointer",
        "-O3"
      ],
      "cflags_cc!": [
        "-fno-exceptions"
      ],
      "cflags_cc": [
        "-O2",
        "-fexceptions",
        "-fomit-frame-pointer",
        "-fvisibility=hidden"
      ],
      "xcode_settings": {
        "CLANG_CXX_LANGUAGE_STANDARD": "c++17",
        "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
        "GCC_SYMBOLS_PRIVATE_EXTERN": "YES",
        "MACOSX_DEPLOYMENT_TARGET": "11.0"
      },
      "conditions": [
        [
          "OS=='win'",
          {
            "defines!": [
              "_HAS_EXCEPTIONS=0"
            ],
            "defines": [
              "_HAS_EXCEPTIONS=1",
              "NOMINMAX"
            ]
          }
        ]
      ],
      "msvs_settings": {
        "VCCLCompilerTool": {
          "ExceptionHandling": 1,
          "AdditionalOptions": [
            "/utf-8"
          ]
        }
      }
    }
  ]
}
