// Users as six old systems left them. The hashes were made by passlib.
export const DEMO_PASSWORD = 'correct horse';

export const DEMO_USERS = {
  php: '$2y$08$V64KjYFRrzcaw8D5rD69tuSOa3IziTqa7iX3emRvKzWiU0fqmHIEO',
  django: 'pbkdf2_sha256$36000$mU7qIcWdZDKT$jb1ZN7uDAG4dNSNWResQt/mJ7/ZPLxUoMbGVSvRTEgY=',
  wordpress: '$P$BJ28V.0TegF15lhGPcF9rpIuNU6tyh0',
  ldap: '{SSHA}3IjXcfymVim0iyBUzQ2iv4r8/mSacw7B',
  unix: '$1$TpUoJQVm$pCRLGh5a71xh5LmXq10GS1',
  md5: '3cb4e732631f47e6eb961f34554b7cde',
};
