export * from './dense.mjs';
export * from './families.mjs';
export * from './least-squares.mjs';
export * from './vectors.mjs';
export * from './verbs.mjs';
