"""File formats. `reading` tells a file's format and cuts it into records; `writing` lists
the formats that records can be written in. Every other module is one format or encoding.
"""
