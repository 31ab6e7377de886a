"""An account's files, as an SFTP client and as the home's disk show them."""

from contextlib import asynccontextmanager

from tests.support.clients import ssh_connection


@asynccontextmanager
async def sftp_as(server, user):
    async with ssh_connection(server, user) as connection, connection.start_sftp_client() as sftp:
        yield sftp


async def put(sftp, name, data, mode="wb"):
    async with sftp.open(name, mode) as file:
        await file.write(data)


async def get(sftp, name):
    async with sftp.open(name, "rb") as file:
        return await file.read()


async def contents(sftp):
    return {name: await get(sftp, name) for name in await sftp.listdir() if name.strip(".")}


async def upload(server, user, files):
    async with sftp_as(server, user) as sftp:
        for name, data in files.items():
            await put(sftp, name, data)


async def files_of(server, user):
    async with sftp_as(server, user) as sftp:
        return await contents(sftp)


def drafts(home):
    return list(home.path.glob("uploads/*/.*"))
