/** A slow algorithm and its parameters: what a hash's strength is judged by, and what a policy writes. */
export type Algorithm =
  | { scheme: 'bcrypt'; cost: number }
  | { scheme: 'sha512-crypt'; rounds: number }
  | { scheme: 'pbkdf2'; digest: 'sha1' | 'sha256' | 'sha512'; iterations: number }
  | { scheme: 'scrypt'; logN: number; blockSize: number; parallelism: number }
  | { scheme: 'argon2'; memoryCost: number; timeCost: number; parallelism: number };
