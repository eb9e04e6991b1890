import { expect, test } from 'vitest';
import { findImportCycles, findLayerViolations } from '../../scripts/support/layers.mjs';

const tree = {
  'native/runtime/a.h': '#include <sys/mman.h>',
  'native/banded/a.h': '#include "runtime/a.h"',
  'native/toeplitz/a.h': '#include "banded/a.h"',
  'native/addon/a.h': '#include <napi.h>\n#include "toeplitz/a.h"',
};

test('includes that point down or one way across are accepted', () => {
  expect(findLayerViolations(tree)).toEqual([]);
});

test.each([
  ['native/runtime/b.h', '"banded/a.h"', 'higher layer'],
  ['native/banded/b.h', '"toeplitz/a.h"', 'toeplitz depends on banded'],
  ['native/banded/b.h', '"../addon/a.h"', 'not by its path'],
  ['native/banded/b.h', '<napi.h>', 'belongs in native/addon'],
])('%s may not include %s', (file, header, reason) => {
  expect(findLayerViolations({ ...tree, [file]: `#include ${header}` }).join()).toContain(reason);
});

test('a circle of imports is found, through types and indexes too', () => {
  const sources = {
    'lib/a.ts': "import { b } from './core/b';",
    'lib/core/b.ts': "import type {\n  C,\n} from '../c';",
    'lib/c/index.ts': "export * from '../a';",
  };
  expect(findImportCycles(sources)).toEqual(['import cycle: lib/a.ts → lib/core/b.ts → lib/c/index.ts → lib/a.ts']);
  expect(findImportCycles({ ...sources, 'lib/c/index.ts': '' })).toEqual([]);
});
