// A slow computation that can be put down between short slices and picked up by any thread.
#pragma once

#include <utility>

#include "core/secret.h"

namespace saltern {

class Engine;

class Job {
 public:
  explicit Job(Engine& engine) : engine_(engine) {}
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  virtual ~Job() = default;

  // Jobs with the same engine can share a thread's lanes.
  Engine& engine() const { return engine_; }
  bool done() const { return !result_.empty(); }
  const SecretBytes& result() const { return result_; }
  // From 0 to 1.
  virtual double progress() const { return 0; }

 protected:
  void complete(SecretBytes result) { result_ = std::move(result); }

 private:
  Engine& engine_;
  SecretBytes result_;
};

}  // namespace saltern
