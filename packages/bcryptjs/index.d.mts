export * from 'saltern/bcryptjs';
export { default } from 'saltern/bcryptjs';
