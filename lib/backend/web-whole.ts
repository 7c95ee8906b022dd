// The web builds load this with every entry point that needs more than Blowfish.
import all from 'saltern:all';
import { useModule } from './web';

useModule(all);
