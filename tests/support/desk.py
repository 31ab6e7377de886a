"""Where a reader of the manual sits: a shell, some terminals, and the files that it speaks of."""

import asyncio
import re
import subprocess

import asyncssh

from tests.support.clients import PASSWORD, SshPipe
from tests.support.records import iso2709, record
from tests.support.shell import environment
from tms import Role
from tms.accounts.keys import read_keys
from tms.accounts.passwords import hash_password

PEOPLE = {
    "ada": Role.READER,
    "anna": Role.CATALOGER,
    "desk": Role.OPERATOR,
    "teacher": Role.OPERATOR,
}
# Whatever host an example names, ssh and scp reach the test's own server.
SSH_CONFIG = """
HostName 127.0.0.1
IdentityFile id_ed25519
IdentityAgent none
BatchMode yes
StrictHostKeyChecking no
UserKnownHostsFile /dev/null
LogLevel ERROR
"""


def book(number, author, title, year, *further):
    """A model-written record, as Koha would export it."""
    fields = [
        f"001 b{number}",
        f"008 260105s{year}    xxk           000 0 eng d",
        f"100 1_$a{author}.",
        f"245 10$a{title}.",
        f"260 __$aLondon :$bQuay Press,$c{year}.",
        *further,
    ]
    return record(*sorted(fields, key=lambda field: field[:3]))


def export(first_title):
    lights = [
        "590 __$aBought with the Friends' gift.",
        "650 _0$aLighthouses$vFiction.",
        "952 __$aMAIN$bMAIN$cFIC$o823 LAR$p3001$g12.50",
        "952 __$aEAST$bEAST$cFIC$o823 LAR$p3002$g12.50$14",
    ]
    tides = ["020 __$a9780306406157", "650 _0$aTides.", "952 __$aMAIN$bMAIN$cNF$o551.46 BIR$p3003"]
    pilot = ["650 _0$aPilot guides.", "942 __$n1", "952 __$aMAIN$bMAIN$cNF$o623.89 ALD$p3004"]
    return iso2709(
        book(1, "Larch, Ann", first_title, 1998, *lights),
        book(2, "Birch, Tom", "Tides and currents", 2004, *tides),
        book(3, "Alder, Rosa", "Coast pilot", 1987, *pilot),
    )


class Desk:
    def __init__(self, folder, home, start_server, connect):
        self._folder, self._home = folder, home
        self._start_server, self._connect = start_server, connect
        self._server, self._terminals = None, {}
        self.status, self._screens = 0, {}
        folder.mkdir()
        (folder / "export.mrc").write_bytes(export("Harbour lights"))
        (folder / "february.mrc").write_bytes(export("Harbour lights at dawn"))
        (folder / "password.txt").write_text(f"{PASSWORD}\n")
        (folder / "ssh_config").write_text(SSH_CONFIG)
        key = asyncssh.generate_private_key("ssh-ed25519")
        key.write_public_key(folder / "id_ed25519.pub")
        key.write_private_key(folder / "id_ed25519")
        (folder / "id_ed25519").chmod(0o600)

    async def prepare(self, blocks):
        """Make the accounts and the catalogue MAIN, if the examples use but do not make them."""
        text = "".join(block.text for block in blocks if block.is_transcript)
        for user in {block.label for block in blocks} | set(re.findall(r"(\w+)@", text)):
            is_student = "tms lab class" in text and user == "ada"
            if user in PEOPLE and f"add {user}" not in text.lower() and not is_student:
                keys = read_keys(self._folder / "id_ed25519.pub")
                self._home.accounts.add(user, PEOPLE[user], hash_password(PASSWORD), keys)
        if re.search(r"\bMAIN\b", text) and not re.match(r"(?i).*\n?.*load MAIN export", text):
            await self.run("tms load MAIN export.mrc --title 'Town library'")

    def save(self, name, text):
        is_the_homes = name == "tms.toml" or name.startswith("programs/")
        path = (self._home.path if is_the_homes else self._folder) / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)

    async def run(self, command):
        """Run a line in the shell. A status other than 0 must be shown, with `echo $?`."""
        if command == "echo $?":
            status, self.status = self.status, 0
            return f"{status}\n"
        assert self.status == 0, f"the command before {command!r} had status {self.status}"
        if re.search("2222|8023", command):
            server = await self._serving()
            command = command.replace("2222", str(server.ssh_port))
            command = command.replace("8023", str(server.web_port))
            command = re.sub(r"\b(ssh|scp) ", r"\1 -F ssh_config ", command)
        shell = await asyncio.create_subprocess_exec(
            *("bash", "-o", "pipefail", "-c", command),
            cwd=self._folder,
            env={**environment(self._home.path), "LOGNAME": "anna", "PYTHONUNBUFFERED": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        output = (await shell.communicate())[0].decode().replace("\r\n", "\n")
        self.status = shell.returncode
        output = output.replace(str(self._folder), "/srv")
        return output.replace(str(self._home.path), "/var/lib/tms")

    async def log_in(self, user):
        """Return the last answer on the user's screen, logging them in if they are not yet."""
        if user not in self._terminals:
            if (self._folder / "slips.txt").exists():  # as if the first password had been changed
                account = self._home.accounts.require(user)
                self._home.accounts.set_password(account.id, hash_password(PASSWORD))
            self._terminals[user] = await self._connect(SshPipe(user), await self._serving())
            self._screens[user] = (await self._terminals[user].log_in()).removesuffix("> ")
        return self._screens[user]

    async def type(self, user, line):
        answer = await self._terminals[user].enter_line(line)
        self._screens[user] = answer.removesuffix("> ").replace("\a", "")
        return self._screens[user]

    async def _serving(self):
        if not self._server:
            self._server = await self._start_server("[server]\nweb_port = 0")
        return self._server
