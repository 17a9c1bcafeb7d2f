import { release } from '../release.js';

export default release({ idempotent: false });
