// A project may hold several copies of this package: under its own name, as `bcrypt`, and inside a
// bundle. Copies of one version must act as one, so they keep their state in one place.
import { version } from './version';

const KEY = Symbol.for(`saltern ${version}`);

/** By global object, since Jest gives each test file a copy of its parent's `process`. */
type Realms = WeakMap<object, Map<string, unknown>>;

function sharedValues(): Map<string, unknown> {
  // Not on the global object, which leak checks watch. The web has no `process`.
  const holder = (globalThis.process ?? WebAssembly) as { [KEY]?: Realms };
  const realms = holder[KEY] ?? new WeakMap();
  // This fails without an error on a frozen object. Each copy is then on its own.
  Reflect.defineProperty(holder, KEY, { value: realms, configurable: true });
  const own = realms.get(globalThis) ?? new Map();
  realms.set(globalThis, own);
  return own;
}

const values = sharedValues();

/** The value that the first copy to ask made under this name. */
export function shared<T>(name: string, make: () => T): T {
  if (!values.has(name)) values.set(name, make());
  return values.get(name) as T;
}
