export { hasLockSignature } from '../lockfile/formats/signature.ts';
