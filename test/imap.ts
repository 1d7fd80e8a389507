import { once } from "node:events";
import { readdirSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { ImapFlow } from "imapflow";
import { afterAll, beforeAll, describe, onTestFinished } from "vitest";
import { cyrusPackages, startCyrus } from "../scripts/cyrus";
import { PASSWORD, startDovecot } from "../scripts/dovecot";
import { jsonLines, mail, program } from "./helpers";

export const hasDovecot = ["dovecot", "openssl"].every(program);
export const hasCyrus = cyrusPackages() !== undefined;
if (!hasCyrus && process.env.SPAMML_NO_SKIPS) throw new Error("SPAMML_DEBS has no Cyrus, and no test may be skipped");
export const LOGIN = { SPAMML_IMAP_PASSWORD: PASSWORD };

export const specialUses = (uses) =>
  `namespace inbox {\n${Object.entries(uses)
    .map(([name, use]) => `mailbox "${name}" {\nauto = create\nspecial_use = \\${use}\n}\n`)
    .join("")}}\n`;

let serial = 0;

export const letter = (subject, body) => mail(body, subject, `Message-ID: <${++serial}@example.org>\n`);

/** A mail program. */
export async function logIn({ port }, user) {
  const auth = { user, pass: PASSWORD };
  const client = new ImapFlow({
    host: "127.0.0.1",
    port,
    doSTARTTLS: false,
    auth,
    logger: false,
    disableAutoIdle: true,
  });
  await client.on("error", () => {}).connect();
  onTestFinished(() => client.close());
  // The owner may use what the server has, even where it does not tell spamml.
  for (const extension of ["MOVE", "UIDPLUS"]) client.capabilities.set(extension, true);
  return client;
}

/** A new account, and its owner's mail program. */
async function newAccount(server, folders) {
  const user = `me${++serial}@example.org`;
  const client = await logIn(server, user);
  for (const folder of folders) await client.mailboxCreate(folder);
  const mails = async (folder) => {
    await client.mailboxOpen(folder, { readOnly: true });
    const all = await client.fetchAll("1:*", { envelope: true, flags: true, internalDate: true, source: true });
    return all.map(({ envelope, flags, internalDate, source }) => ({
      subject: envelope.subject,
      flags: [...flags].filter((flag) => flag !== "\\Recent").sort(),
      date: internalDate,
      text: source.toString(),
    }));
  };
  const inFolder = async (folder, act) => {
    await client.mailboxOpen(folder);
    await act();
  };
  return {
    user,
    client,
    url: `imap://${user}@127.0.0.1:${server.port}`,
    tlsUrl: `imaps://${user}@localhost:${server.tlsPort}`,
    mails,
    subjects: async (folder) => (await mails(folder)).map(({ subject }) => subject).sort(),
    add: (folder, text, flags = [], date?) =>
      client.append(folder, server.maildir ? text : String(text).replace(/\r?\n/g, "\r\n"), flags, date),
    move: (from, subject, to) => inFolder(from, () => client.messageMove({ subject }, to)),
    copy: (from, subject, to) => inFolder(from, () => client.messageCopy({ subject }, to)),
    mark: (folder, subject, flag) => inFolder(folder, () => client.messageFlagsAdd({ subject }, [flag])),
    remove: (folder, subject) => inFolder(folder, () => client.messageDelete({ subject })),
    empty: (folder) => inFolder(folder, () => client.messageDelete("1:*")),
    /** As when a server loses its index: each folder gets a new UIDVALIDITY. */
    async renumber() {
      await client.logout();
      const root = server.maildir(user);
      for (const name of readdirSync(root, { recursive: true, encoding: "utf8" }))
        if (/dovecot(?:-uidlist|.*index)/.test(name)) rmSync(join(root, name));
    },
  };
}

function forTheseTests(start) {
  const handle = { server: undefined, account: (folders = []) => newAccount(handle.server, folders) };
  beforeAll(async () => {
    handle.server = await start();
  });
  afterAll(() => handle.server?.stop());
  return handle;
}

/** A server for the tests of the file or group that calls this. */
export const dovecot = (settings = {}) => forTheseTests(() => startDovecot(settings));
export const cyrus = (extra = "") => forTheseTests(() => startCyrus(extra));

/** Runs a group of tests on each server, with Junk and Trash. `extensions` are all that it offers of IDLE, MOVE and UIDPLUS. */
export function onEachServer(title, group, extensions = "IDLE MOVE UIDPLUS") {
  const lacking = ["IDLE", "MOVE", "UIDPLUS"].filter((name) => !extensions.includes(name));
  const capabilities = lacking.length > 0 ? `imap_capability = IMAP4rev1 ${extensions}` : "";
  describe.skipIf(!hasDovecot)(`${title}, on Dovecot`, () =>
    group(dovecot({ extra: specialUses({ Junk: "Junk", Trash: "Trash" }) + capabilities })),
  );
  describe.skipIf(!hasCyrus)(`${title}, on Cyrus`, () =>
    group(
      cyrus(`imapidlepoll: ${lacking.includes("IDLE") ? 0 : 1}\nsuppress_capabilities: QRESYNC ${lacking.join(" ")}`),
    ),
  );
}

/**
 * Passes an account's traffic on. Before each command it waits for `meddle`, which may act on the account, and may give
 * a reply to send in the server's stead, "cut" to break the line, or "deaf" to break it once the command is carried out.
 */
export async function relay({ url }) {
  const sockets = new Set<ReturnType<typeof connect>>();
  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  const server = createServer((near) => {
    const far = connect(Number(url.split(":").at(-1)), "127.0.0.1");
    for (const socket of [near, far])
      sockets.add(
        socket
          .setNoDelay()
          .on("error", () => {})
          .on("close", () => sockets.delete(socket)),
      );
    let isDeaf = false;
    far.on("data", (data) => isDeaf || near.write(through.edit(data.toString("latin1")), "latin1"));
    far.on("close", () => isDeaf || near.end());
    near.on("close", () => far.destroy());
    near.on("data", async (data) => {
      const command = String(data);
      through.commands.push(command);
      const tag = /^(\w+) [A-Z]/.exec(command)?.[1];
      // Compressed traffic could not be read.
      const fate = / COMPRESS /.test(command) ? "NO Not here" : tag && (await through.meddle(command));
      if (!fate) return void far.write(data);
      if (/^(?:OK|NO|BAD) /.test(fate)) return void near.write(`${tag} ${fate}\r\n`);
      isDeaf = true;
      if (fate === "deaf" && far.writable) await new Promise((closed) => far.end(data).on("close", closed));
      through.onBreak?.();
      near.destroy();
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => {
    server.close();
    cut();
  });
  const through = {
    url: url.replace(/\d+$/, server.address().port),
    commands: [],
    cut,
    meddle: (_command) => undefined,
    onBreak: undefined,
    /** Rewrites what the server says. */
    edit: (text) => text,
    /** The servers name the UIDs of copies even where they are set not to offer UIDPLUS. */
    hideCopyUids() {
      through.edit = (text) => text.replace(/\[COPYUID .*?\] /g, "");
    },
    /** Meddles with the next command that matches. */
    at(pattern, meddle, times = 1) {
      let left = times;
      through.meddle = (command) => (pattern.test(command) && left-- > 0 ? meddle(command) : undefined);
    },
    /** With `isHeard`, the server carries the command out, and only its answer is lost. */
    breakAt(pattern, isHeard, then?) {
      through.at(pattern, () => (isHeard ? "deaf" : "cut"));
      through.onBreak = then;
    },
  };
  return through;
}

/** Starts the command without blocking this process, which the relay runs in. */
export function launch(space, words, env = LOGIN) {
  const child = space.start(words, env);
  const heard = { out: "", err: "" };
  child.stdout.on("data", (data) => {
    heard.out += data;
  });
  child.stderr.on("data", (data) => {
    heard.err += data;
  });
  const done = child.exited.then((status) => ({ status, ...heard }));
  return { child, heard, done, lines: () => jsonLines(heard.out) };
}
