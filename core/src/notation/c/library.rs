//! The functions of C's library that are about characters and strings, and its constants.

use std::cmp::Ordering;

use super::integers::Rank;
use super::machine::{Host, Machine, Stop};
use super::value::{Place, Root, Step, Value};

/// The functions that only read their arguments, without the prefix that a project may give its own.
const READERS: &str = "strlen strcmp strncmp memcmp strcasecmp strncasecmp stricmp strnicmp strchr strrchr memchr strstr \
    strspn strcspn strpbrk strdup strndup atoi atol atoll strtol strtoll strtoul strtoull stoi stol abs bsearch move free \
    __builtin_expect min max isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper \
    isxdigit isascii tolower toupper";
const WRITERS: &str =
    "strcpy strncpy strlcpy strcat strncat memcpy memmove memset sprintf snprintf transform";

/// The name in the library of a function that a project may have wrapped, as in `xstrdup` and `g_ascii_strcasecmp`.
fn standard_name(name: &str) -> Option<&'static str> {
    let is_meant = |own: &&str| match name.strip_suffix(own) {
        Some("") => true,
        Some(prefix) => own.len() > 5 && (prefix == "x" || prefix.ends_with('_')),
        None => false,
    };
    READERS.split_ascii_whitespace().chain(WRITERS.split_ascii_whitespace()).find(is_meant)
}

pub fn is_in_library(name: &str) -> bool {
    standard_name(name).is_some()
}

pub fn writes_first_argument(name: &str) -> bool {
    standard_name(name).is_some_and(|name| WRITERS.split_ascii_whitespace().any(|own| own == name))
}

/// No conversion of a number is taken to overflow, so `errno` is one of them.
pub fn constant(name: &str) -> Option<i64> {
    Some(match name {
        "NULL" | "nullptr" | "false" | "errno" => 0,
        "true" => 1,
        "EOF" | "npos" | "ULONG_MAX" | "ULLONG_MAX" | "UINT64_MAX" | "SIZE_MAX" => -1,
        "ERANGE" => 34,
        "UCHAR_MAX" => 255,
        "INT_MAX" | "INT32_MAX" => i32::MAX.into(),
        "INT_MIN" | "INT32_MIN" => i32::MIN.into(),
        "UINT_MAX" | "UINT32_MAX" => u32::MAX.into(),
        "LONG_MAX" | "LLONG_MAX" | "INT64_MAX" => i64::MAX,
        "LONG_MIN" | "LLONG_MIN" | "INT64_MIN" => i64::MIN,
        _ => return None,
    })
}

/// That of a constant, or of the result of a function or a method, if it has no sign.
pub fn rank_in_library(name: &str) -> Option<Rank> {
    match name {
        "UINT_MAX" | "UINT32_MAX" => Some(Rank::Unsigned),
        "npos" | "ULONG_MAX" | "ULLONG_MAX" | "UINT64_MAX" | "SIZE_MAX" => Some(Rank::UnsignedLong),
        "strlen" | "strspn" | "strcspn" | "strtoul" | "strtoull" => Some(Rank::UnsignedLong),
        "size" | "length" | "count" | "find" | "rfind" => Some(Rank::UnsignedLong),
        _ => None,
    }
}

pub fn of_character(name: &str, code: i64) -> Option<Value> {
    let byte = u8::try_from(code).unwrap_or(u8::MAX);
    let holds = match name {
        "tolower" if byte.is_ascii() => return Some(Value::Integer(byte.to_ascii_lowercase().into())),
        "toupper" if byte.is_ascii() => return Some(Value::Integer(byte.to_ascii_uppercase().into())),
        "tolower" | "toupper" => return Some(Value::Integer(code)),
        "abs" => return Some(Value::Integer(code.wrapping_abs())),
        "isalnum" => byte.is_ascii_alphanumeric(),
        "isalpha" => byte.is_ascii_alphabetic(),
        "isascii" => byte.is_ascii(),
        "isblank" => matches!(byte, b' ' | b'\t'),
        "iscntrl" => byte.is_ascii_control(),
        "isdigit" => byte.is_ascii_digit(),
        "isgraph" => byte.is_ascii_graphic(),
        "islower" => byte.is_ascii_lowercase(),
        "isprint" => byte.is_ascii_graphic() || byte == b' ',
        "ispunct" => byte.is_ascii_punctuation(),
        "isspace" => byte.is_ascii_whitespace() || byte == 11,
        "isupper" => byte.is_ascii_uppercase(),
        "isxdigit" => byte.is_ascii_hexdigit(),
        _ => return None,
    };
    Some(holds.into())
}

/// The number that a text begins with, and its length. With the radix 0, its own prefix tells.
fn number(text: &[u8], radix: i64) -> (i128, usize) {
    let mut at = text.len() - text.trim_ascii_start().len();
    let is_negative = text.get(at) == Some(&b'-');
    at += usize::from(matches!(text.get(at), Some(b'-' | b'+')));
    let radix = match (radix, &text[at..]) {
        (0 | 16, [b'0', b'x' | b'X', digit, ..]) if digit.is_ascii_hexdigit() => {
            at += 2;
            16
        }
        (0, [b'0', ..]) => 8,
        (2..=36, _) => radix,
        _ => 10,
    };
    let digits = text[at..].iter().map_while(|&digit| char::from(digit).to_digit(radix as u32));
    let (value, count) = digits.fold((0_i128, 0), |(value, count), digit| {
        (value.saturating_mul(radix.into()).saturating_add(digit.into()), count + 1)
    });
    (if is_negative { -value } else { value }, if count == 0 { 0 } else { at + count })
}

/// A number as a function gives it, which is its largest or its least where that is out of range.
fn in_range(function: &str, number: i128) -> Value {
    Value::Integer(match rank_in_library(function) {
        Some(_) if u64::try_from(number.abs()).is_ok() => number as i64,
        Some(_) => -1,
        None => number.clamp(i64::MIN.into(), i64::MAX.into()) as i64,
    })
}

fn as_value(order: Ordering) -> Value {
    Value::Integer(order as i64)
}

/// A pointer into a string, or the null pointer.
fn pointer(string: &Value, offset: Option<usize>) -> Value {
    match (string, offset) {
        (Value::Pointer(place), Some(offset)) => {
            place.clone().moved(offset as i64).map_or(Value::ZERO, Value::Pointer)
        }
        _ => Value::ZERO,
    }
}

fn count(value: &Value) -> Result<usize, Value> {
    match value {
        &Value::Integer(count) => Ok(usize::try_from(count).unwrap_or(usize::MAX)),
        other => Err(Value::unknown_among([other]).unwrap_or_else(|| Value::unknown("size_t"))),
    }
}

impl<'a, H: Host> Machine<'a, H> {
    /// The bytes from a pointer to the end of its array, as far as that has any. The error is an unknown value.
    fn bytes<T>(&self, value: &Value, look: impl FnOnce(&[u8]) -> T) -> Result<T, Value> {
        let (whole, offset) = match value {
            Value::Pointer(place) if let Some((array, offset)) = place.split() => (self.load(&array), offset),
            other => (other.clone(), 0),
        };
        match (&whole, usize::try_from(offset)) {
            (Value::Characters(bytes, _) | Value::String(bytes), Ok(offset)) => {
                Ok(look(bytes.get(offset..).unwrap_or_default()))
            }
            _ => Err(Value::unknown_among([&whole]).unwrap_or_else(|| Value::unknown("char*"))),
        }
    }

    /// Those of a string of C or C++.
    pub fn text(&self, value: &Value) -> Result<Vec<u8>, Value> {
        let is_whole = matches!(value, Value::String(_));
        self.bytes(value, |bytes| {
            bytes[..memchr::memchr(0, bytes).filter(|_| !is_whole).unwrap_or(bytes.len())].to_vec()
        })
    }

    pub(super) fn text_or_character(&self, value: &Value) -> Result<Vec<u8>, Value> {
        if let &Value::Integer(byte) = value { Ok(vec![byte as u8]) } else { self.text(value) }
    }

    /// So many bytes, zeros too.
    pub(super) fn block_of(&self, value: &Value, length: &Value) -> Result<Vec<u8>, Value> {
        let length = count(length)?;
        self.bytes(value, |bytes| bytes.iter().copied().chain([0]).take(length).collect())
    }

    fn beginning(&self, value: &Value, most: &Value) -> Result<Vec<u8>, Value> {
        let mut text = self.block_of(value, most)?;
        text.truncate(memchr::memchr(0, &text).unwrap_or(text.len()));
        Ok(text)
    }

    fn allocated(&mut self, text: Vec<u8>) -> Value {
        self.heap.push(Value::characters(text));
        Value::Pointer(Place::new(Root::Heap(self.heap.len() - 1)).then(Step::Index(0)))
    }

    /// `None` unless the library has the function.
    pub(super) fn call_library(&mut self, name: &str, arguments: &[Value]) -> Result<Option<Value>, Stop> {
        let Some(standard) = standard_name(name) else { return Ok(None) };
        let longest = arguments.iter().filter_map(|argument| self.bytes(argument, <[u8]>::len).ok()).max();
        self.spend(longest.unwrap_or(0) / 64)?;
        if let ("bsearch", [key, Value::Pointer(first), Value::Integer(count), _, Value::Function(compare)]) =
            (standard, arguments)
        {
            return self.search(key, first, *count, compare).map(Some);
        }
        let result = match (writes_first_argument(standard), arguments) {
            (true, [target, ..]) => self.write(standard, arguments).map(|()| target.clone()),
            _ => self.compute(standard, arguments),
        };
        Ok(Some(result.unwrap_or_else(|unknown| {
            Value::unknown_among(arguments)
                .or(Value::unknown_among([&unknown]))
                .unwrap_or_else(|| Value::unknown(name))
        })))
    }

    fn search(&mut self, key: &Value, first: &Place, count: i64, compare: &str) -> Result<Value, Stop> {
        let program = self.program;
        let (mut low, mut high) = (0, count);
        while low < high {
            let middle = low.midpoint(high);
            let element = first.clone().moved(middle).map_or(Value::ZERO, Value::Pointer);
            let Some(function) = program.functions.get(compare).and_then(|all| all.last()) else { break };
            match self.invoke(function, vec![key.clone(), element.clone()])? {
                Value::Integer(0) => return Ok(element),
                Value::Integer(..0) => high = middle,
                Value::Integer(_) => low = middle + 1,
                unknown => return Ok(unknown),
            }
        }
        Ok(Value::ZERO)
    }

    /// The error is any value, where the result is not known.
    fn compute(&mut self, name: &str, arguments: &[Value]) -> Result<Value, Value> {
        let lower = |text: Vec<u8>| text.to_ascii_lowercase();
        Ok(match (name, arguments) {
            (_, &[Value::Integer(code)]) if let Some(result) = of_character(name, code) => result,
            ("move" | "__builtin_expect" | "free", [value, ..]) => value.clone(),
            ("strlen", [text]) => self.text(text)?.len().into(),
            ("strcmp", [one, other]) => as_value(self.text(one)?.cmp(&self.text(other)?)),
            ("strcasecmp" | "stricmp", [one, other]) => {
                as_value(lower(self.text(one)?).cmp(&lower(self.text(other)?)))
            }
            ("memcmp", [one, other, length]) => {
                as_value(self.block_of(one, length)?.cmp(&self.block_of(other, length)?))
            }
            ("strncmp", [one, other, most]) => {
                as_value(self.beginning(one, most)?.cmp(&self.beginning(other, most)?))
            }
            ("strncasecmp" | "strnicmp", [one, other, most]) => {
                as_value(lower(self.beginning(one, most)?).cmp(&lower(self.beginning(other, most)?)))
            }
            ("strchr", [text, Value::Integer(0)]) => pointer(text, Some(self.text(text)?.len())),
            ("strchr", [text, Value::Integer(byte)]) => {
                pointer(text, memchr::memchr(*byte as u8, &self.text(text)?))
            }
            ("strrchr", [text, Value::Integer(byte)]) => {
                pointer(text, memchr::memrchr(*byte as u8, &self.text(text)?))
            }
            ("memchr", [text, Value::Integer(byte), length]) => {
                pointer(text, memchr::memchr(*byte as u8, &self.block_of(text, length)?))
            }
            ("strstr", [text, part]) => {
                pointer(text, memchr::memmem::find(&self.text(text)?, &self.text(part)?))
            }
            ("strspn" | "strcspn" | "strpbrk", [string, set]) => {
                let (text, set) = (self.text(string)?, self.text(set)?);
                let end = text.iter().position(|byte| set.contains(byte) != (name == "strspn"));
                if name == "strpbrk" { pointer(string, end) } else { end.unwrap_or(text.len()).into() }
            }
            ("strdup", [text]) => self.allocated(self.text(text)?),
            ("strndup", [text, most]) => self.allocated(self.beginning(text, most)?),
            ("atoi" | "atol" | "atoll" | "stoi" | "stol", [text]) => {
                in_range(name, number(&self.text(text)?, 10).0)
            }
            ("strtol" | "strtoll" | "strtoul" | "strtoull", [text, end, radix]) => {
                let read = self.text(text).and_then(|own| Ok(number(&own, count(radix)? as i64)));
                if let Value::Pointer(end) = end {
                    self.store(
                        end,
                        read.as_ref().map_or_else(Value::clone, |&(_, length)| pointer(text, Some(length))),
                    );
                }
                in_range(name, read?.0)
            }
            _ => return Err(Value::ZERO),
        })
    }

    /// Writes to the array that the first argument points into. If what it writes is not known, neither is the array.
    fn write(&mut self, name: &str, arguments: &[Value]) -> Result<(), Value> {
        let Some(Value::Pointer(target)) = arguments.first() else { return Err(Value::ZERO) };
        let (array, offset) = target.split().unwrap_or((target.clone(), 0));
        let written = match (self.load(&array), self.written_bytes(name, arguments)) {
            (Value::Characters(..) | Value::String(_), Ok(bytes)) => bytes,
            (_, result) => {
                let unknown = result.err().and_then(|own| Value::unknown_among([&own]));
                self.store(&array, unknown.unwrap_or_else(|| Value::unknown(name)));
                return Err(Value::ZERO);
            }
        };
        for (index, byte) in (offset..).zip(written) {
            self.store(&array.clone().then(Step::Index(index)), Value::Integer(byte.into()));
        }
        Ok(())
    }

    fn written_bytes(&self, name: &str, arguments: &[Value]) -> Result<Vec<u8>, Value> {
        let parts = match (name, arguments) {
            ("strcpy" | "strlcpy", [_, source, ..]) => vec![self.text(source)?],
            ("strcat", [target, source]) => vec![self.text(target)?, self.text(source)?],
            ("strncat", [target, source, most]) => vec![self.text(target)?, self.beginning(source, most)?],
            ("memcpy" | "memmove" | "strncpy", [_, source, length]) => return self.block_of(source, length),
            ("memset", [_, Value::Integer(byte), length]) => {
                return Ok(vec![*byte as u8; count(length)?.min(1 << 12)]);
            }
            // Of C++, to change the letter case of a string where it is.
            ("transform", [first, _, target, Value::Unknown(function)]) if first == target => {
                let changed = |byte: u8| Some(of_character(&function.cause, byte.into())?.integer()? as u8);
                return self.text(first)?.into_iter().map(changed).collect::<Option<_>>().ok_or(Value::ZERO);
            }
            _ => return Err(Value::ZERO),
        };
        Ok([parts.concat(), vec![0]].concat())
    }
}
