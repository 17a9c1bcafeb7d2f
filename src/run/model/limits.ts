/** The most bytes of JSON in a callback's message. */
export const MAX_MESSAGE_SIZE = 64 * 1024;
