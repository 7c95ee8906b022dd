// On the web, the bcrypt drop-ins use a small module that has only Blowfish. Each export of every other
// entry point passes through here, which brings in the whole module. An import with a side effect
// would be simpler, but some bundlers drop those.
import all from 'saltern:all';
import { useModule } from './web';

export function withWholeModule<T>(exported: T): T {
  useModule(all);
  return exported;
}
