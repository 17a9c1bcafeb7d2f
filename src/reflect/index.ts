export { type Reflection, type ReflectOptions, reflect } from './reflection.ts';
