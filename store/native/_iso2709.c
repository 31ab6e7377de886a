/* A record's stored form as ISO 2709. It must agree with store/formats/iso2709.py.
 *
 * The stored form is the leader, and for each field FIELD_END, the tag, RECORD_END and the value.
 */

#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <string.h>

enum { RECORD_END = 0x1d, FIELD_END = 0x1e };
enum { LEADER_BYTES = 24, TAG_BYTES = 3, ENTRY_BYTES = 12, BEFORE_VALUE = 1 + TAG_BYTES + 1 };
enum { LONGEST_FIELD = 9999, LONGEST_RECORD = 99999 };

/* Return where the next field begins, or the end if there is none. */
static const char *next_field(const char *from, const char *end)
{
    const char *found = memchr(from, FIELD_END, end - from);
    return found ? found : end;
}

static void write_digits(char *out, int width, unsigned number)
{
    for (int place = width - 1; place >= 0; place--) {
        out[place] = '0' + number % 10;
        number /= 10;
    }
}

static int is_plain_leader(const char *start, const char *end)
{
    if (end - start != LEADER_BYTES)
        return 0;
    for (const char *at = start; at < end; at++)
        if (*at < ' ' || *at > '~')
            return 0;
    return 1;
}

/* Return the number of fields, or -1 if one of them does not fit the format. */
static Py_ssize_t count_fields(const char *field, const char *end)
{
    Py_ssize_t count = 0;
    while (field < end) {
        const char *tag = field + 1, *next = next_field(tag, end);
        if (next - field < BEFORE_VALUE || next - field - BEFORE_VALUE >= LONGEST_FIELD)
            return -1;
        if (memchr(tag, RECORD_END, TAG_BYTES + 1) != tag + TAG_BYTES)
            return -1;
        count++;
        field = next;
    }
    return count;
}

/* Write the directory from `entry` and the values from `values`. The fields have been checked. */
static void write_fields(const char *field, const char *end, char *entry, char *values)
{
    Py_ssize_t start = 0;
    while (field < end) {
        const char *value = field + BEFORE_VALUE, *next = next_field(value, end);
        Py_ssize_t length = next - value + 1; /* with its terminator */
        memcpy(entry, field + 1, TAG_BYTES);
        write_digits(entry + 3, 4, length);
        write_digits(entry + 7, 5, start);
        memcpy(values + start, value, length - 1);
        values[start + length - 1] = FIELD_END;
        entry += ENTRY_BYTES;
        start += length;
        field = next;
    }
}

static PyObject *encode_usual(PyObject *Py_UNUSED(module), PyObject *argument)
{
    char *packed;
    Py_ssize_t packed_bytes;
    if (PyBytes_AsStringAndSize(argument, &packed, &packed_bytes) < 0)
        return NULL;
    const char *end = packed + packed_bytes, *fields = next_field(packed, end);
    Py_ssize_t count = count_fields(fields, end);
    if (count < 0 || !is_plain_leader(packed, fields))
        Py_RETURN_NONE;

    Py_ssize_t base = LEADER_BYTES + count * ENTRY_BYTES + 1;
    Py_ssize_t value_bytes = end - fields - count * BEFORE_VALUE;
    Py_ssize_t size = base + value_bytes + count + 1; /* each field and the record are ended */
    if (size > LONGEST_RECORD)
        Py_RETURN_NONE;
    PyObject *record = PyBytes_FromStringAndSize(NULL, size);
    if (!record)
        return NULL;

    char *out = PyBytes_AsString(record);
    memcpy(out, packed, LEADER_BYTES);
    write_digits(out, 5, size);
    memcpy(out + 10, "22", 2);
    write_digits(out + 12, 5, base);
    memcpy(out + 20, "45", 2);
    write_fields(fields, end, out + LEADER_BYTES, out + base);
    out[base - 1] = FIELD_END;
    out[size - 1] = RECORD_END;
    return record;
}

static PyMethodDef functions[] = {
    {"encode_usual", encode_usual, METH_O,
     "Return a packed record in ISO 2709, or None if it does not fit or its leader is not plain."},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_iso2709", .m_methods = functions};

PyMODINIT_FUNC PyInit__iso2709(void)
{
    return PyModuleDef_Init(&definition);
}
