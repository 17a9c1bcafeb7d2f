import { requirementsPage } from 'cuecard/installer';

export default requirementsPage({ priority: 0, node: '20.19', writable: ['.', 'storage'], programs: ['node'] });
