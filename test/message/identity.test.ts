import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { corpusFiles } from "../../scripts/spamassassin";
import { fingerprint } from "../../src/features/hash";
import { identitiesOf, messageIdentity } from "../../src/features/identity";
import { parseMessage } from "../../src/message/parse";

// Stored corrections depend on these numbers, which spamml 1.0 gave.

const parts = (type, ...list) =>
  `Subject: [SPAM 9.1] hi\nContent-Type: multipart/${type}; boundary=b\n\n${list.map((part) => `--b\n${part}\n`).join("")}--b--\n`;
const html = (text) => `Content-Type: text/html\n\n${text}`;

test.each([
  [parts("alternative", "\ndecoy", html("<img src=x alt=offer>")), 1460098609766501],
  [parts("alternative", "\ndecoy", html("<p style='left:-9999px'>seen after all")), 4446173816629922],
  [parts("alternative", "\ndecoy", html("<style>b i{display:none}</style><b><i>hidden after all")), 4865092104910149],
  [
    parts("mixed", "\nbody", "Content-Type: text/html\nContent-Disposition: attachment; filename=a.html\n\n<p>page"),
    396280377814887,
  ],
  [
    parts("mixed", "\nspam report", "Content-Type: message/rfc822; x-spam-type=original\n\nSubject: inner\n\nbody"),
    7696812137463359,
  ],
  ["Subject: hi\nContent-Transfer-Encoding: x-uuencode\n\nbegin 644 a\n#86)C\n`\nend\n", 5686867496098639],
  ["a text with v1agra and <b>tags</b>", 2321314339519659],
])("a message that is now read better keeps its identity: %j", async (source, identity) => {
  expect(identitiesOf(await parseMessage(source))).toContain(identity);
});

test("so does real mail", async () => {
  const identities = [];
  for (const { path } of corpusFiles().filter((_, at) => at % 5 === 0))
    identities.push(messageIdentity(await parseMessage(readFileSync(path))));
  expect(fingerprint(identities.join())).toBe(2613548639814544);
});
