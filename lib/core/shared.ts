// A project may hold several copies of this package: under its own name, as `bcrypt`, and inside a
// bundle. Copies of one version must act as one, so they keep their state in one place.
import { ownRegistry } from './registry';
import { version } from './version';

const KEY = Symbol.for(`saltern ${version}`);

/** The value that the first copy to ask made under this name. */
export function shared<T>(name: string, make: () => T): T {
  const scope = globalThis as { [KEY]?: Map<string, unknown> };
  // This fails without an error on a frozen global object. Each copy is then on its own.
  if (!scope[KEY]) Reflect.defineProperty(scope, KEY, { value: new Map(), configurable: true });
  const values = scope[KEY] ?? ownRegistry();
  if (!values.has(name)) values.set(name, make());
  return values.get(name) as T;
}
