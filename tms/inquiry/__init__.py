"""Programs that answer statements by scanning, such as the Retriever and GENESIS.

Such a program gives only its language and its report (`base`). It is then run in a session by
`dialogue`, and in the shell by `batch`.
"""
