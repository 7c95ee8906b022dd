process.env.BCRYPT_PREBUILD = __dirname;
