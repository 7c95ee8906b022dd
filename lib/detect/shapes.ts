// The ways in which one step may set its input among the salt, the secret, the password and fixed text.
import type { Frame } from '../algorithms/frames';

/** `#` stands for the hex digest of. Any other token is fixed text, after a `'`. */
export type Token = '$salt' | '$secret' | '$pass' | '#salt' | '#secret' | '#pass' | `'${string}`;

export interface Shape {
  mode: Frame['mode'];
  head: Token[];
  tail: Token[];
  other: Token[];
}

export const COMMON_SEPARATORS = [':', '--', '|', '$', '-', '.', '_', ' '];
const RARE_SEPARATORS = [
  ',',
  ';',
  '#',
  '+',
  '/',
  '::',
  '@',
  '&',
  '*',
  '=',
  '!',
  '~',
  '%',
  '||',
  '__',
  '\n',
  '\0',
];

const INPUT = 'input';
type Order = (Token | typeof INPUT)[];

function permutations<T>(items: T[]): T[][] {
  if (items.length < 2) return [items];
  return items.flatMap((item, i) =>
    permutations(items.toSpliced(i, 1)).map((rest) => [item, ...rest]),
  );
}

function subsets<T>(items: T[]): T[][] {
  return Array.from({ length: 2 ** items.length }, (_, bits) =>
    items.filter((_, i) => bits & (1 << i)),
  );
}

const costOf = (tokens: Order): number =>
  tokens.reduce(
    (sum, token) => sum + (token === INPUT ? 0 : token === '$pass' || token[0] === '#' ? 2 : 1),
    0,
  );

/** With a `separator`, that one is as likely as none, and no other is tried. */
function* decorated(order: Order, separator: string | undefined): Generator<[Order, number]> {
  yield [order, 0];
  if (separator === undefined && order.includes('$salt'))
    yield [order.flatMap((token): Order => (token === '$salt' ? ["'{", token, "'}"] : [token])), 2];
  for (const text of separator === undefined
    ? [...COMMON_SEPARATORS, ...RARE_SEPARATORS]
    : [separator]) {
    const penalty = separator !== undefined ? 0 : COMMON_SEPARATORS.includes(text) ? 2 : 4;
    const mark: Token = `'${text}`;
    const joined = order.flatMap((token): Order => [mark, token]).slice(1);
    if (order.length > 1) yield [joined, penalty];
    yield [[mark, ...joined, mark], penalty + (text === '--' ? 1 : 3)];
    yield [[mark, ...joined], penalty + 3];
    yield [[...joined, mark], penalty + 3];
  }
}

function ordersOf(items: Token[]): Order[] {
  const hashed = items.flatMap((item) =>
    subsets(items.filter((other) => other !== item)).map((rest): Token[] => [
      `#${item.slice(1)}` as Token,
      ...rest,
    ]),
  );
  return [
    ...[...subsets(items), ...hashed.filter((set) => set.length < 3)].flatMap((set) =>
      permutations<Order[number]>([INPUT, ...set]),
    ),
    ...items.map((item): Order => [item, INPUT, item]),
  ];
}

const cache = new Map<string, Shape[][]>();

/** By penalty. `items` are what a step can use beside its input. */
export function shapesOf(items: Token[], separator?: string): Shape[][] {
  const key = `${items} ${separator}`;
  const byPenalty = cache.get(key) ?? [];
  if (cache.has(key)) return byPenalty;
  cache.set(key, byPenalty);

  function add(mode: Shape['mode'], order: Order, other: Token[], penalty: number): void {
    const at = order.indexOf(INPUT);
    byPenalty[penalty] ??= [];
    byPenalty[penalty].push({
      mode,
      head: order.slice(0, at) as Token[],
      tail: order.slice(at + 1) as Token[],
      other,
    });
  }

  // An HMAC whose key is the password, and which was never given a message, or the same again.
  add('key', [INPUT], [], 1);
  add('message', [INPUT], [], 3);
  if (!items.includes('$pass')) add('key', [INPUT], ['$pass'], 2);
  for (const other of subsets(items).flatMap(permutations)) {
    const rest = items.filter((item) => !other.includes(item));
    const base = costOf(other) + other.length;
    for (const order of ordersOf(rest)) {
      for (const [framed, extra] of decorated(order, separator)) {
        const penalty = base + costOf(order) + extra;
        if (other.length === 0) add('digest', framed, other, penalty);
        else add('message', framed, other, penalty - 1);
        if (other.length > 0) add('key', framed, other, penalty - (order.length === 1 ? 1 : 0));
      }
    }
  }
  return byPenalty;
}
