// The search among raw Argon2, whose parameters are a library's defaults or stand in the value.
import {
  type Argon2Input,
  type Argon2Parameters,
  argon2Demands,
  argon2Request,
} from '../algorithms/argon2';
import type { Task } from '../backend/task';
import { limits } from '../core/limits';
import type { Case, Search } from './cases';
import { inputsOf } from './derivations';

type Guess = [Argon2Input['type'], Argon2Parameters, penalty: number];

const MAX_COST = 8;
/** In KiB. */
const MOST_MEMORY = 2 ** 18;

const params = (memoryCost: number, timeCost: number, parallelism: number): Argon2Parameters => ({
  memoryCost,
  timeCost,
  parallelism,
});

const DEFAULTS: Guess[] = [
  ['argon2id', params(65_536, 2, 1), 0], // libsodium, interactive
  ['argon2id', params(65_536, 3, 4), 0], // argon2
  ['argon2id', params(19_456, 2, 1), 0], // @node-rs/argon2
  ['argon2id', params(4096, 3, 1), 0], // both of those, in earlier versions
  ['argon2i', params(4096, 3, 1), 0],
  ['argon2i', params(32_768, 4, 1), 1], // libsodium's Argon2i, interactive
  ['argon2id', params(262_144, 3, 1), 1], // libsodium, moderate
  ['argon2i', params(131_072, 6, 1), 2], // libsodium's Argon2i, moderate
];

function statedGuesses({ guess }: Case): Guess[] {
  const numbers = [...guess.stated.numbers].flatMap(([number, penalty]) =>
    penalty > 0 ? [] : number,
  );
  const small = numbers.filter((number) => number <= 16);
  return numbers
    .filter((memory) => memory >= 1024 && memory <= MOST_MEMORY)
    .flatMap((memory) =>
      small.flatMap((passes) =>
        [...new Set([...small, 1])].map(
          (lanes): Guess => ['argon2id', params(memory, passes, lanes), 0],
        ),
      ),
    );
}

export function* searchArgon2(search: Search): Task<void> {
  const cases = search.cases.filter(
    ({ guess: { goal }, ingredients: { salt, secret } }) =>
      goal.length >= 16 && goal.length <= 128 && ((salt ?? secret)?.bytes.length ?? 0) >= 8,
  );
  for (let total = 0; total <= MAX_COST; total++) {
    for (const each of cases.filter(({ penalty }) => penalty <= total)) {
      const inputs = inputsOf({ ...search, cases: [each] });
      const { goal } = each.guess;
      for (const [type, parameters, penalty] of [...statedGuesses(each), ...DEFAULTS]) {
        if ((argon2Demands(parameters).maxMemory ?? 0) > limits.maxMemory) continue;
        yield* inputs(
          () => total - penalty,
          function* (_, key, salt) {
            if (salt.bytes.length < 8) return;
            const input = {
              type,
              version: 19,
              ...parameters,
              salt: salt.bytes,
              length: goal.length,
            };
            search.budget.tried++;
            if (!goal.equals(yield argon2Request(key.bytes, input))) return;
            const numbers = [...Object.values(parameters), goal.length].join(', ');
            yield* search.offer(
              each,
              `${type}(${key.text}, ${salt.text}, ${numbers})`,
              goal.length,
            );
          },
        );
      }
    }
  }
}
