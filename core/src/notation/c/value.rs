//! Values, and the places that hold them. A value is a tree, and shares its parts with its copies.

use std::sync::Arc;

use smallvec::SmallVec;

use super::tree::Type;
use crate::grammar::Text;

/// How deep values may nest in one another.
const MAX_DEPTH: usize = 12;
/// How far an array grows when an element is stored.
const MAX_ELEMENTS: usize = 1 << 24;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Integer(i64),
    Unknown(Unknown),
    /// The null pointer is the integer 0. An iterator is a pointer too.
    Pointer(Place),
    /// Arrays, each with its declared length. The elements beyond those that it has are zero.
    Characters(Arc<Vec<u8>>, usize),
    Array(Arc<Vec<Value>>, usize),
    /// The fields that it lacks are zero.
    Record(Arc<Vec<(Text, Value)>>),
    Function(Text),
    /// Those of C++. The elements of a map have the fields `first` and `second`.
    String(Arc<Vec<u8>>),
    Container(Collection, Arc<Vec<Value>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Collection {
    Sequence,
    Set,
    Map,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Unknown {
    /// The name of the function or the variable that it comes from.
    pub cause: Text,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Origin {
    /// It is the very object that its cause names, so what is stored in its fields can be remembered.
    Object,
    Computed,
    /// It would be known for a given text.
    Varying,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub root: Root,
    pub path: SmallVec<[Step; 2]>,
    /// Whether characters that are read there count from 0 to 255.
    pub is_unsigned: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    Variable(Text),
    Local(usize),
    Heap(usize),
    /// A literal or an intermediate result, which cannot be written to.
    Constant(Arc<Value>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Index(i64),
    Field(Text),
}

impl Unknown {
    pub fn computed(cause: &Text) -> Self {
        Self { cause: cause.clone(), origin: Origin::Computed }
    }

    pub fn is_varying(&self) -> bool {
        self.origin == Origin::Varying
    }

    /// What is computed from it.
    pub fn derived(&self) -> Value {
        Value::Unknown(Self { cause: self.cause.clone(), origin: self.origin.max(Origin::Computed) })
    }
}

impl Place {
    pub fn new(root: Root) -> Self {
        Self { root, path: SmallVec::new(), is_unsigned: false }
    }

    pub fn constant(value: Value) -> Self {
        Self::new(Root::Constant(value.into()))
    }

    pub fn then(mut self, step: Step) -> Self {
        self.path.push(step);
        self
    }

    /// The array that it is in, and its index there.
    pub fn split(&self) -> Option<(Self, i64)> {
        let mut array = self.clone();
        if let Some(Step::Index(index)) = array.path.pop() { Some((array, index)) } else { None }
    }

    /// So many elements further.
    pub fn moved(mut self, distance: i64) -> Option<Self> {
        match self.path.last_mut() {
            Some(Step::Index(index)) => *index = index.wrapping_add(distance),
            _ if distance != 0 => return None,
            _ => {}
        }
        Some(self)
    }
}

impl From<bool> for Value {
    fn from(holds: bool) -> Self {
        Self::Integer(holds.into())
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Integer(count as i64)
    }
}

impl Value {
    pub const ZERO: Self = Self::Integer(0);

    pub fn unknown(cause: &str) -> Self {
        Self::Unknown(Unknown::computed(&cause.into()))
    }

    pub fn characters(bytes: Vec<u8>) -> Self {
        let length = bytes.len();
        Self::Characters(bytes.into(), length)
    }

    pub fn integer(&self) -> Option<i64> {
        if let Self::Integer(value) = self { Some(*value) } else { None }
    }

    /// What is computed from some values, if one is not known. One that a text would make known counts most.
    pub fn unknown_among<'a>(values: impl IntoIterator<Item = &'a Self>) -> Option<Self> {
        let unknown = values
            .into_iter()
            .filter_map(|value| if let Self::Unknown(own) = value { Some(own) } else { None });
        unknown.min_by_key(|own| !own.is_varying()).map(Unknown::derived)
    }

    /// As a variable of a simple type holds it.
    pub fn narrowed(self, kind: &Type) -> Self {
        match (self, kind) {
            (Self::Integer(value), &Type::Integer { bits, is_signed }) => {
                let high = value << (64 - bits);
                let cut = if is_signed { high >> (64 - bits) } else { (high as u64 >> (64 - bits)) as i64 };
                // The compiler chooses whether a bit-field has a sign, unless it is declared without.
                let is_open = is_signed && cut != value && kind.is_bit_field();
                if is_open { Self::unknown("bit-field") } else { Self::Integer(cut) }
            }
            (_, Type::Union) => Self::unknown("union"),
            (Self::Integer(value), Type::Bool) => (value != 0).into(),
            (Self::Pointer(_), Type::Bool) => true.into(),
            (Self::Pointer(place), &Type::Pointer(is_unsigned)) => {
                Self::Pointer(Place { is_unsigned, ..place })
            }
            (value, _) => value,
        }
    }

    /// The part at the end of a path.
    pub fn part(&self, path: &[Step]) -> Self {
        let Some((step, rest)) = path.split_first() else { return self.clone() };
        match (self, step) {
            (Self::Unknown(unknown), _) => unknown.derived(),
            (Self::Characters(bytes, _) | Self::String(bytes), &Step::Index(index @ 0..)) => {
                Self::Integer(bytes.get(index as usize).map_or(0, |&byte| byte.cast_signed().into()))
            }
            (Self::Array(elements, _) | Self::Container(_, elements), &Step::Index(index @ 0..)) => {
                elements.get(index as usize).map_or(Self::ZERO, |element| element.part(rest))
            }
            (Self::Record(fields), Step::Field(name)) => {
                fields.iter().find(|(own, _)| own == name).map_or(Self::ZERO, |(_, field)| field.part(rest))
            }
            (Self::Integer(0), _) => Self::ZERO,
            (_, Step::Field(name)) => Self::Unknown(Unknown::computed(name)),
            (_, Step::Index(_)) => Self::unknown("[]"),
        }
    }

    /// Replaces the part at the end of a path. What cannot take it becomes unknown as a whole.
    pub fn set_part(&mut self, path: &[Step], value: Self) {
        let Some((step, rest)) = path.split_first() else {
            *self = value;
            return;
        };
        let is_near = |index: i64| (0..MAX_ELEMENTS as i64).contains(&index);
        if *self == Self::ZERO {
            *self = if let Step::Field(_) = step {
                Self::Record(Arc::default())
            } else {
                Self::Array(Arc::default(), 0)
            };
        }
        match (&mut *self, step, &value) {
            (Self::Unknown(_), ..) => {}
            (Self::Characters(bytes, _) | Self::String(bytes), &Step::Index(index), &Self::Integer(byte))
                if is_near(index) =>
            {
                *grown(bytes, index as usize, 0) = byte as u8;
            }
            (Self::Array(elements, _) | Self::Container(_, elements), &Step::Index(index), _)
                if is_near(index << 8) =>
            {
                grown(elements, index as usize, Self::ZERO).set_part(rest, value);
            }
            (Self::Record(fields), Step::Field(name), _) => {
                let at = fields.iter().position(|(own, _)| own == name).unwrap_or(fields.len());
                grown(fields, at, (name.clone(), Self::ZERO)).1.set_part(rest, value);
            }
            _ => *self = Self::unknown_among([&value]).unwrap_or_else(|| Self::unknown("[]")),
        }
    }

    /// Itself, unless it nests too deep to be kept so far inside another.
    pub fn bounded(self, depth: usize) -> Self {
        if self.fits(MAX_DEPTH.saturating_sub(depth)) { self } else { Self::unknown("{}") }
    }

    fn fits(&self, room: usize) -> bool {
        let fits = |inner: &Self| room > 0 && inner.fits(room - 1);
        match self {
            Self::Array(elements, _) | Self::Container(_, elements) => elements.iter().all(fits),
            Self::Record(fields) => fields.iter().all(|(_, field)| fits(field)),
            Self::Pointer(Place { root: Root::Constant(value), .. }) => fits(value),
            Self::Pointer(place) => place.path.len() <= MAX_DEPTH,
            _ => true,
        }
    }
}

fn grown<T: Clone>(list: &mut Arc<Vec<T>>, index: usize, filler: T) -> &mut T {
    let list = Arc::make_mut(list);
    if list.len() <= index {
        list.resize(index + 1, filler);
    }
    &mut list[index]
}
