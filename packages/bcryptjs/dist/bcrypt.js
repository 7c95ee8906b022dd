module.exports = require('saltern/bcryptjs');
