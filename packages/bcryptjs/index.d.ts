export * from 'saltern/bcryptjs';
