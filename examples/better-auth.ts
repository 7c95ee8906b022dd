// Better Auth with Saltern: it reads Better Auth's own hashes and any others, and saves each upgrade.
import { type BetterAuthOptions, betterAuth } from 'better-auth';
import { PasswordPolicy } from 'saltern/migrate';

const policy = new PasswordPolicy({ target: 'argon2', legacy: ['better-auth'] });

export function createAuth(
  options: BetterAuthOptions,
): ReturnType<typeof betterAuth<BetterAuthOptions>> {
  const auth = betterAuth<BetterAuthOptions>({
    ...options,
    emailAndPassword: {
      enabled: true,
      password: {
        hash: (password) => policy.hash(password),
        async verify({ hash, password }) {
          const verified = await policy.verifyAndUpgrade(password, hash, { evenTiming: true });
          if (verified?.newHash) await saveUpgrade(hash, verified.newHash);
          return verified !== null;
        },
      },
    },
  });

  // verify() is not told whose hash it has. The hash finds the row, and a newer password stands.
  async function saveUpgrade(old: string, password: string): Promise<void> {
    const { adapter, logger } = await auth.$context;
    await adapter
      .updateMany({
        model: 'account',
        where: [{ field: 'password', value: old }],
        update: { password },
      })
      .catch(() => logger.warn('a password upgrade could not be saved'));
  }
  return auth;
}
