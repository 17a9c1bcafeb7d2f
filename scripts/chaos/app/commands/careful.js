import { order } from '../order.js';

export default order({});
