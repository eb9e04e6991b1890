// scripts/support/embed.mjs writes the JavaScript of this file.

/** The module in base 64, or nothing in a build that was made without Emscripten. */
export const binary: string;
/** Serves the `port` that the text before it declares. */
export const workerScript: string;
