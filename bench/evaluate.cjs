// Runs the function body in its argument, and prints the result.
const result = new Function('require', process.argv[2])(require);
require('node:fs').writeSync(1, String(result));
process.exit();
