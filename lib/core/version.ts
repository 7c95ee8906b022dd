/** A test holds this to package.json, which a bundle does not have. */
export const version = '0.2.0';
