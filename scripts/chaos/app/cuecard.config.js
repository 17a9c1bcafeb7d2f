// Few runs stay in memory, so that replays happen between the crashes too.
export default { name: 'chaos', web: { commands: ['*'] }, runs: { keepInMemory: 10 } };
