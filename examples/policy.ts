// One policy for the server and for `saltern wrap`.
import { PasswordPolicy } from 'saltern/migrate';

export const policy = new PasswordPolicy({
  target: { scheme: 'bcrypt', cost: Number(process.env.BCRYPT_COST ?? 12) },
  legacy: ['hex-md5'],
  maxLength: 255,
});
