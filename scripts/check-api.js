// Compares the built package's public surface with api-report.txt, or with --write, updates that.
// The report has each import path's exports, and every declaration that they lead to.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import ts from 'typescript';

const REPORT = 'api-report.txt';
const BUILT = resolve('dist/esm');
const { name: packageName, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.entries(exports).filter(([, { import: esm }]) => esm);
const program = ts.createProgram(
  entries.map(([, entry]) => entry.import.types),
  { module: ts.ModuleKind.NodeNext, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const targetOf = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const hasComment = (symbol) => symbol.getDocumentationComment(checker).length > 0;
const isOurs = (node) => resolve(node.getSourceFile().fileName).startsWith(BUILT);
const statementOf = (node) =>
  ts.findAncestor(node, ({ parent }) => parent && ts.isSourceFile(parent));

const reached = new Set();
const uncommented = new Set();

function reach(symbol) {
  for (const statement of (targetOf(symbol).declarations ?? []).filter(isOurs).map(statementOf)) {
    if (!statement || reached.has(statement)) continue;
    reached.add(statement);
    visit(statement);
    if (
      !ts.isInterfaceDeclaration(statement) ||
      !/Options$|Settings$|Limits$/.test(statement.name.text)
    )
      continue;
    for (const { name } of statement.members.filter((member) => member.name)) {
      if (!hasComment(checker.getSymbolAtLocation(name)))
        uncommented.add(`${statement.name.text}.${name.getText()}`);
    }
  }
}

function visit(node) {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  if (symbol) reach(symbol);
  node.forEachChild(visit);
}

const lists = entries.map(([path, entry]) => {
  const module = checker.getSymbolAtLocation(program.getSourceFile(entry.import.types));
  const names = checker.getExportsOfModule(module).map((symbol) => {
    reach(symbol);
    if (!hasComment(targetOf(symbol))) uncommented.add(symbol.name);
    return `  ${symbol.name}${targetOf(symbol).flags & ts.SymbolFlags.Value ? '' : ' (type)'}`;
  });
  return [`${packageName}${path.slice(1)}`, ...names.sort()].join('\n');
});

// By part and not by file, so that moving a declaration changes nothing.
const declarations = [...reached].map((statement) => {
  const file = statement.getSourceFile();
  const [part] = relative(BUILT, file.fileName).split(/[\\/]/);
  const text = printer.printNode(ts.EmitHint.Unspecified, statement, file);
  return `[${part}] ${text.replace(/^(export )?(declare )?/, '').replace(/^ *(#private|private .*);\n/gm, '')}`;
});
const report = `${[...lists, ...declarations.sort()].join('\n\n')}\n`;

if (process.argv.includes('--write')) writeFileSync(REPORT, report);
if (uncommented.size > 0) {
  console.error(`These need a doc comment:\n${[...uncommented].join('\n')}`);
  process.exitCode = 1;
}
if (readFileSync(REPORT, 'utf8') === report) console.log('The public surface is as reported.');
else {
  spawnSync('diff', ['-u', REPORT, '-'], { input: report, stdio: ['pipe', 'inherit', 'inherit'] });
  console.error(
    'The public surface has changed. If no program can break: npm run check:api -- --write',
  );
  process.exitCode = 1;
}
