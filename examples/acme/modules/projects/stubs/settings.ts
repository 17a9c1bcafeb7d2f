// The settings of the projects module. `config:show settings.projects` shows those in force.
export default {
  // Ticked at first in project:setup: any of database, cache and queue.
  defaultFeatures: ['cache'],
};
