// A recipe's setting, as a wrapped hash keeps it. These are joined by colons, where there are any: the
// setting of the stored hash, the parameters, the second salt and the salt.
import { fromLosslessText, toLosslessText, utf8TextOf } from '../../core/encodings';
import { fieldsOf } from '../common/fields';
import { saltsBeforeBlanks } from '../common/salt-column';

/** Comes before the hex of a salt that is not text. */
const BINARY_MARK = '\uf8ff';

export interface Setting {
  /** That of the stored hash, if the last step is one. */
  stored: string | undefined;
  parameters: string[];
  salt2: Buffer;
  /** More than one if the salt is in hex, where the reader cannot see that it ends in blanks. */
  salts: [Buffer, ...Buffer[]];
}

export interface SettingShape {
  name: string;
  hasStored: boolean;
  parameterCount: number;
  hasSalt2: boolean;
  isPacked: boolean;
}

export function writeSetting(shape: SettingShape, setting: Setting): string {
  const [salt] = setting.salts;
  const text = shape.isPacked ? salt.toString('base64') : utf8TextOf(salt);
  return [
    setting.stored?.replace(/[%:]/g, encodeURIComponent) ?? [],
    setting.parameters,
    shape.hasSalt2 ? `x${setting.salt2.toString('hex')}` : [],
    text === undefined || text.startsWith(BINARY_MARK) ? BINARY_MARK + salt.toString('hex') : text,
  ]
    .flat()
    .join(':');
}

export function settingReader(shape: SettingShape): (text: string) => Setting {
  const { name, hasStored, parameterCount, hasSalt2, isPacked } = shape;
  const layout = new RegExp(
    `^${hasStored ? '([^:]+):' : '()'}((?:[\\w-]+:){${parameterCount}})${hasSalt2 ? 'x([0-9a-f]*):' : '()'}(.*)$`,
    's',
  );
  return (text) => {
    const [stored = '', list = '', salt2 = '', salt = ''] = fieldsOf(name, layout, text);
    const salts = salt.startsWith(BINARY_MARK)
      ? saltsBeforeBlanks(toLosslessText(Buffer.from(salt.slice(1), 'hex'))).map(fromLosslessText)
      : [Buffer.from(salt, isPacked ? 'base64' : 'utf8')];
    return {
      stored: hasStored ? stored.replace(/%(?:25|3A)/g, decodeURIComponent) : undefined,
      parameters: list.split(':').slice(0, -1),
      salt2: Buffer.from(salt2, 'hex'),
      salts: salts as Setting['salts'],
    };
  };
}
