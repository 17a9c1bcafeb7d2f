import { order } from '../order.js';

export default order({ idempotent: true, concurrency: 12 });
