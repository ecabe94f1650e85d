"""The atomic steps. A script does not roll back, so each checks everything before it writes.

A partition's checkpoints are one hash, whose key ends in `ledger`. For each service it holds the
checkpoint (`NAME.cursor`, `NAME.entries`, `NAME.events`), the snapshot's place and the `NAME.epoch`
of the copy that may commit. `NAME.before_mail` counts the entries that a release without mail
handled. `NAME.rows` counts the rows of the next entry whose output is already committed. For each
stream it holds how many entries and events were written. `deaths.py` describes its other fields.
"""

import re
from hashlib import sha1

from onparity_core.streams.layout import FORMAT

_ARGUMENTS = {
    "XADD": "KEYS[1], '*', 'f', 0",
    "XTRIM": "KEYS[1], 'MINID', 0",
    "XRANGE": "KEYS[1], '-', '+'",
    "XINFO": "'STREAM', KEYS[1]",
    **dict.fromkeys(("HSET", "HSETNX", "HINCRBY"), "KEYS[1], 'f', 0"),
    **dict.fromkeys(("SET", "HGET", "HMGET", "HDEL", "EXPIRE", "HEXISTS"), "KEYS[1], 0"),
    **dict.fromkeys(("GET", "MGET", "DEL", "EXISTS", "XLEN", "HGETALL"), "KEYS[1]"),
    "XREAD": "'STREAMS', KEYS[1], 0",
    "EVALSHA": "'0', 1, KEYS[1]",
    "EVAL": "'0', 1, KEYS[1]",
    "INFO": "'memory'",
    "PING": "0",
}
"""The commands that a service needs, each with arguments on which to try the ACL."""
COMMANDS = tuple(sorted(_ARGUMENTS))


def _may(command: str) -> str:
    return f"redis.acl_check_cmd('{command}', {_ARGUMENTS[command]})"


class Script:
    """It first tries the ACL on each command in it, so that no refusal leaves it half done."""

    def __init__(self, source: str, confirmed: bool = True, also: tuple[str, ...] = ()) -> None:
        flags, _, body = source.partition("\n")
        guards = [
            f"if not {_may(name)} then return redis.error_reply('NOPERM it lacks {name}') end"
            for name in sorted({*re.findall(r"redis\.p?call\('(\w+)'", body), *also})
        ]
        self.source = "\n".join([flags, *guards, body])
        self.sha = sha1(self.source.encode()).hexdigest()
        self.confirmed = confirmed
        """Whether it waits for the replicas, if the exchange has any."""


# KEYS: any of the exchange's. Gives the commands that the user may not run.
LACKING = Script(
    "#!lua flags=no-writes\nlocal lacking = {}\n"
    + "".join(
        f"if not {_may(name)} then table.insert(lacking, '{name}') end\n" for name in COMMANDS
    )
    + "return lacking",
    confirmed=False,
)

# KEYS: one. ARGV: a command, and what follows its key.
WRITE = Script("#!lua flags=allow-oom\nreturn redis.call(ARGV[1], KEYS[1], unpack(ARGV, 2))")

# KEYS: any of the exchange's. It may write, so a replica refuses it.
TOUCH = Script("#!lua flags=allow-oom\nreturn 1", confirmed=False)

# KEYS: one. ARGV: a figure that is soon written again, and when it lapses, in ms.
SHOW = Script(
    "#!lua flags=allow-oom\nreturn redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])",
    confirmed=False,
)

# KEYS: a stream. ARGV: an entry's id. Gives 1 if the stream holds it.
HOLDS = Script("#!lua flags=no-writes\nreturn #redis.call('XRANGE', KEYS[1], ARGV[1], ARGV[1])")

# Services may write on a full server: what they do next is what lets streams be trimmed.
_SERVICE = f"""#!lua flags=allow-oom
local FORMAT = {FORMAT}
local ledger, input = KEYS[1], KEYS[2]
local name, stream, epoch, entries, cursor = ARGV[1], ARGV[2], tonumber(ARGV[3]),
  tonumber(ARGV[4]), ARGV[5]
local stored = redis.call('HMGET', ledger, name..'.epoch', name..'.entries', stream..'.entries',
  name..'.rows')
local owner, done, rows = tonumber(stored[1]) or 0, tonumber(stored[2]) or 0, stored[4] or '0'
local went_back = done ~= entries or rows ~= ARGV[6]
if owner > epoch then return 'fenced' end
if owner < epoch then return 'its checkpoint is gone, or is an older one' end
"""

# Gives what is wrong with the input stream, or nil; and how many entries it was ever given.
_INSPECT = """
local function later(a, b)
  local a_ms, a_n = string.match(a, '(%d+)-(%d+)')
  local b_ms, b_n = string.match(b, '(%d+)-(%d+)')
  return tonumber(a_ms) > tonumber(b_ms) or (a_ms == b_ms and tonumber(a_n) > tonumber(b_n))
end
local function inspect()
  local info = {['entries-added'] = 0, length = 0, ['max-deleted-entry-id'] = '0-0'}
  local flat = redis.pcall('XINFO', 'STREAM', input)
  for i = 1, #flat, 2 do info[flat[i]] = flat[i + 1] end
  local added = info['entries-added']
  if went_back then return 'its checkpoint went back' end
  if added < entries or added < (tonumber(stored[3]) or 0) then
    return 'the stream '..stream..' was deleted or went back'
  end
  if added - info.length > entries then
    return 'entries of '..stream..' were removed before it read them'
  end
  local saved = redis.call('HGET', ledger, name..'.snapshot_cursor') or '0-0'
  if later(info['max-deleted-entry-id'], saved) then
    return 'entries of '..stream..' that it needs were deleted'
  end
  return nil, added
end
"""

# KEYS: ledger, lease. ARGV: name, instance, lease in ms. Gives the new epoch, or 0 to wait.
ACQUIRE = Script(f"""#!lua flags=allow-oom
local holder = redis.call('GET', KEYS[2])
if holder and holder ~= ARGV[2] then return 0 end
redis.call('SET', KEYS[2], ARGV[2], 'PX', ARGV[3])
if (tonumber(redis.call('HGET', KEYS[1], 'format')) or 0) < {FORMAT} then
  redis.call('HSET', KEYS[1], 'format', {FORMAT})
end
redis.call('HSETNX', KEYS[1], ARGV[1]..'.before_mail',
  redis.call('HGET', KEYS[1], ARGV[1]..'.entries') or 0)
return redis.call('HINCRBY', KEYS[1], ARGV[1]..'.epoch', 1)
""")

# Further KEYS: lease, status.
RELEASE = Script(_SERVICE + "redis.call('DEL', KEYS[3], KEYS[4]) return 'ok'", confirmed=False)

# Further KEYS: lease, status. Further ARGV: instance, lease in ms, status.
# Gives the entries and the events that wait, and the id of the last entry if any does.
HEARTBEAT = Script(
    _SERVICE
    + _INSPECT
    + """
local fault, added = inspect()
if fault then return fault end
redis.call('SET', KEYS[3], ARGV[7], 'PX', ARGV[8])
redis.call('SET', KEYS[4], ARGV[9], 'PX', ARGV[8])
local events = redis.call('HMGET', ledger, stream..'.events', name..'.events')
return {added - entries, (tonumber(events[1]) or 0) - (tonumber(events[2]) or 0)}
""",
    confirmed=False,
    also=COMMANDS,
)

# KEYS: lease, and perhaps status. ARGV: instance, lease in ms, the status as it was read, and as it
# is to be. It renews only a lease that the instance holds. Gives the holder.
EXTEND = Script(
    """#!lua flags=allow-oom
local holder = redis.call('GET', KEYS[1])
if holder ~= ARGV[1] then return holder end
redis.call('SET', KEYS[1], holder, 'PX', ARGV[2])
if KEYS[2] and redis.call('GET', KEYS[2]) == ARGV[3] then
  redis.call('SET', KEYS[2], ARGV[4], 'PX', ARGV[2])
end
return holder
""",
    confirmed=False,
)

# Further KEYS: each output stream. Further ARGV: the new entries, cursor and rows, the id of the
# last entry read, the events read, the time of entry, the tally, then for each output its name, its
# number of events and its batch.
COMMIT = Script(
    _SERVICE
    + _INSPECT
    + """
if done == tonumber(ARGV[7]) and rows == ARGV[9] then return 'ok' end
if went_back then return 'its checkpoint went back' end
local function holds(id) return #redis.call('XRANGE', input, id, id) == 1 end
-- XINFO copies the stream's first entry, which may be large, so a commit spares it if it can.
-- A trim takes from the front, and the other streams number their entries for their reader.
local fault = stream == 'input' and not holds(cursor) and inspect()
if fault then return fault end
if not holds(ARGV[10]) then return 'vanished' end
for k = 3, #KEYS do redis.call('XLEN', KEYS[k]) end
for k = 3, #KEYS do
  local out, n, batch = ARGV[3 * k + 5], ARGV[3 * k + 6], ARGV[3 * k + 7]
  local i = redis.call('HINCRBY', ledger, out..'.entries', 1)
  redis.call('HINCRBY', ledger, out..'.events', n)
  redis.call('XADD', KEYS[k], '*', 'v', FORMAT, 'i', i, 'n', n, 'at', ARGV[12], 'batch', batch)
end
redis.call('HINCRBY', ledger, name..'.events', ARGV[11])
redis.call('HSET', ledger, name..'.entries', ARGV[7], name..'.cursor', ARGV[8],
  name..'.rows', ARGV[9], name..'.tally', ARGV[13])
return 'ok'
"""
)

# Further KEYS: snapshot. Further ARGV: the state, then every reader of the input stream.
SNAPSHOT = Script(
    _SERVICE
    + _INSPECT
    + """
local fault = inspect()
if fault then return fault end
redis.call('HSET', KEYS[3], 'format', FORMAT, 'entries', ARGV[4], 'cursor', cursor,
  'state', ARGV[7])
redis.call('HSET', ledger, name..'.snapshot_entries', ARGV[4], name..'.snapshot_cursor', cursor)
for a = 8, #ARGV do
  local reader = redis.call('HMGET', ledger, ARGV[a]..'.snapshot_entries',
    ARGV[a]..'.snapshot_cursor')
  if not reader[1] then return 'ok' end
  if tonumber(reader[1]) < entries then entries, cursor = tonumber(reader[1]), reader[2] end
end
-- While a proposal waits, its gateway reads the input too, so the last five seconds stay.
local ms = tonumber(string.match(cursor, '%d+'))
if ms < (tonumber(redis.call('HGET', ledger, stream..'.followed_until')) or 0) then
  cursor = math.max(ms - 5000, 0)..'-0'
end
redis.call('XTRIM', input, 'MINID', cursor)
return 'ok'
""",
    confirmed=False,
)

# KEYS: ledger. ARGV: a reader's field `in_hand`, and its value. A note need outlast only its
# writer, so it does not wait for the disk.
NOTE = Script(
    """#!lua flags=allow-oom
redis.set_repl(redis.REPL_NONE)
return redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
""",
    confirmed=False,
)

# KEYS: ledger. ARGV: a reader's field `in_hand`, which goes; another field; and its value, or none.
BLAME = Script(
    """#!lua flags=allow-oom
redis.call('HDEL', KEYS[1], ARGV[1], ARGV[2])
if ARGV[3] ~= '' then redis.call('HSET', KEYS[1], ARGV[2], ARGV[3]) end
""",
    confirmed=False,
)

# KEYS: ledger, lease, set-aside. ARGV: a reader's fields `death` and `aside`, its name, 1 if it is
# a service, the entry, the row, how many to keep, the fault and the record. Gives 0 if the reader
# has got past it. A service's epoch is raised, or a running copy might yet commit the record.
SET_ASIDE = Script("""#!lua flags=allow-oom
local name, entry, row = ARGV[3], tonumber(ARGV[5]), tonumber(ARGV[6])
local stored = redis.call('HMGET', KEYS[1], ARGV[1], ARGV[2], name..'.entries', name..'.rows')
local aside, place = stored[2] or ' ', ARGV[5]..':'..ARGV[6]..' '
if string.find(aside, ' '..place, 1, true) then return 1 end
if not stored[1] then return 0 end
redis.call('XLEN', KEYS[3])
if ARGV[4] == '1' then
  local done, rows = tonumber(stored[3]) or 0, tonumber(stored[4]) or 0
  if entry <= done or (entry == done + 1 and rows > 0 and row <= rows) then return 0 end
  redis.call('HINCRBY', KEYS[1], name..'.epoch', 1)
  redis.call('DEL', KEYS[2])
end
redis.call('HSET', KEYS[1], ARGV[2], aside..place)
redis.call('HDEL', KEYS[1], ARGV[1])
redis.call('XADD', KEYS[3], 'MAXLEN', ARGV[7], '*', 'service', name, 'fault', ARGV[8],
  'record', ARGV[9])
return 1
""")

# KEYS: ledger, tape. ARGV: rows to keep. Drops the oldest, unless an archive is to get them.
SHORTEN_TAPE = Script(
    """#!lua flags=allow-oom
local stored = redis.call('HMGET', KEYS[1], 'archive', 'tape.events', 'tape.dropped')
if stored[1] then return end
local over = (tonumber(stored[2]) or 0) - (tonumber(stored[3]) or 0) - tonumber(ARGV[1])
for _ = 1, 5000 do
  local oldest = over > 0 and redis.call('XRANGE', KEYS[2], '-', '+', 'COUNT', 1)[1]
  if not oldest then return end
  local rows = tonumber(oldest[2][6]) or 0
  redis.call('XTRIM', KEYS[2], 'MAXLEN', redis.call('XLEN', KEYS[2]) - 1)
  redis.call('HINCRBY', KEYS[1], 'tape.dropped', rows)
  over = over - rows
end
""",
    confirmed=False,
)

# KEYS: ledger, stream. ARGV: its name, and the number and id of the last entry that is archived.
# Gives 1 if some of that had to stay.
ARCHIVED = Script(
    """#!lua flags=allow-oom
local ms, n = string.match(ARGV[3], '(%d+)-(%d+)')
-- What the FIX acceptor has yet to report stays.
local fix_ms, fix_n = string.match(redis.call('HGET', KEYS[1], ARGV[1]..'.fix') or ARGV[3],
  '(%d+)-(%d+)')
local held = tonumber(fix_ms) < tonumber(ms) or (fix_ms == ms and tonumber(fix_n) < tonumber(n))
if held then ms, n = fix_ms, fix_n end
redis.call('XTRIM', KEYS[2], 'MINID', ms..'-'..(n + 1))
-- A courier that was paused may come after its successor.
if (tonumber(redis.call('HGET', KEYS[1], ARGV[1]..'.archived')) or 0) < tonumber(ARGV[2]) then
  redis.call('HSET', KEYS[1], ARGV[1]..'.archived', ARGV[2], ARGV[1]..'.archived_cursor', ARGV[3])
end
return held and 1 or 0
""",
    confirmed=False,
)

# KEYS: ledger, input, the feed's position, the quote service's lease. ARGV: the position before and
# after, the number of events, the time, the batch, and how long to remember the position. A sender
# that only numbers its batches passes -1 and the number. Gives the position as it now stands.
# An earlier release would set the batch aside, so none may be running, and none starts afterwards.
_APPEND = f"""
local before, after = tonumber(ARGV[1]), tonumber(ARGV[2])
local stored = tonumber(redis.call('GET', KEYS[3])) or 0
if stored >= after or (before >= 0 and stored ~= before) then return stored end
if (tonumber(redis.call('HGET', KEYS[1], 'format')) or 0) < {FORMAT} then
  if redis.call('EXISTS', KEYS[4]) == 1 then return 'older' end
  redis.call('HSET', KEYS[1], 'format', {FORMAT})
end
redis.call('XADD', KEYS[2], '*', 'v', {FORMAT}, 'n', ARGV[3], 'at', ARGV[4], 'batch', ARGV[5])
redis.call('HINCRBY', KEYS[1], 'input.entries', 1)
redis.call('HINCRBY', KEYS[1], 'input.events', ARGV[3])
redis.call('SET', KEYS[3], ARGV[2], 'EX', ARGV[6])
return after
"""
APPEND = Script("#!lua" + _APPEND)
APPEND_WHEN_FULL = Script("#!lua flags=allow-oom" + _APPEND)
