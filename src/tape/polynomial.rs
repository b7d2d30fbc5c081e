//! Polynomials in the cells, with wrapping coefficients: `[2] + 3 * [0] * [1] - 1`.

use smallvec::{SmallVec, smallvec};

use super::cell::{Cell, CellWidth, Offset};

/// Work that would pass these gives up, so that no substitution explodes.
const MOST_TERMS: usize = 24;
const HIGHEST_DEGREE: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Factor {
    Cell(Offset),
    /// n(n - 1) / 2 for the cell's n. It is no polynomial, as 2 has no inverse.
    Pairs(Offset),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    /// Not 0.
    pub coefficient: Cell,
    /// In order. There is at least one.
    pub factors: SmallVec<[Factor; 2]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial {
    pub constant: Cell,
    /// In the order of their factors, of which no two have the same.
    terms: SmallVec<[Term; 1]>,
}

impl Factor {
    pub fn cell(self) -> Offset {
        let (Self::Cell(cell) | Self::Pairs(cell)) = self;
        cell
    }
}

impl Term {
    /// The cell, if this is only a multiple of one.
    pub fn as_linear(&self) -> Option<Offset> {
        match self.factors[..] {
            [Factor::Cell(cell)] => Some(cell),
            _ => None,
        }
    }
}

impl From<Cell> for Polynomial {
    fn from(constant: Cell) -> Self {
        Self { constant, terms: SmallVec::new() }
    }
}

impl Polynomial {
    pub fn of(factor: Factor, width: CellWidth) -> Self {
        let term = Term { coefficient: Cell::new(1, width), factors: smallvec![factor] };
        Self { constant: Cell::new(0, width), terms: smallvec![term] }
    }

    pub fn cell(cell: Offset, width: CellWidth) -> Self {
        Self::of(Factor::Cell(cell), width)
    }

    pub fn width(&self) -> CellWidth {
        self.constant.width
    }

    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// A cell comes once for each of its uses.
    pub fn cells(&self) -> impl Iterator<Item = Offset> {
        self.terms.iter().flat_map(|term| &term.factors).map(|factor| factor.cell())
    }

    pub fn reads(&self, cell: Offset) -> bool {
        self.cells().any(|read| read == cell)
    }

    pub fn as_constant(&self) -> Option<Cell> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// The constant, if this only adds one to the cell.
    pub fn as_addition_to(&self, cell: Offset) -> Option<Cell> {
        let [term] = &self.terms[..] else { return None };
        (term.as_linear() == Some(cell) && term.coefficient.unsigned() == 1)
            .then_some(self.constant)
    }

    pub fn is_cell(&self, cell: Offset) -> bool {
        self.as_addition_to(cell).is_some_and(Cell::is_zero)
    }

    /// About as many machine instructions as it takes.
    pub fn cost(&self) -> usize {
        let cost = |term: &Term| {
            term.factors.len() + usize::from(term.coefficient.signed().unsigned_abs() != 1)
        };
        self.terms.iter().map(cost).sum::<usize>() + usize::from(!self.constant.is_zero())
    }

    pub fn plus_constant(mut self, amount: i64) -> Self {
        self.constant = self.constant + self.constant.with(amount);
        self
    }

    fn add_term(&mut self, coefficient: Cell, factors: &[Factor]) {
        if factors.is_empty() {
            self.constant = self.constant + coefficient;
            return;
        }
        match self.terms.binary_search_by(|term| term.factors[..].cmp(factors)) {
            Ok(index) if (self.terms[index].coefficient + coefficient).is_zero() => {
                drop(self.terms.remove(index))
            }
            Ok(index) => {
                self.terms[index].coefficient = self.terms[index].coefficient + coefficient
            }
            Err(_) if coefficient.is_zero() => {}
            Err(index) => self
                .terms
                .insert(index, Term { coefficient, factors: SmallVec::from_slice(factors) }),
        }
    }

    /// With the constant as a term that has no factors.
    fn all_terms(&self) -> impl Iterator<Item = (Cell, &[Factor])> {
        let terms = self.terms.iter().map(|term| (term.coefficient, &term.factors[..]));
        terms.chain([(self.constant, &[][..])])
    }

    pub fn plus_multiple(mut self, other: &Self, multiplier: Cell) -> Self {
        for (coefficient, factors) in other.all_terms() {
            self.add_term(coefficient * multiplier, factors);
        }
        self
    }

    pub fn plus(self, other: &Self) -> Self {
        self.plus_multiple(other, other.constant.with(1))
    }

    pub fn minus(self, other: &Self) -> Self {
        self.plus_multiple(other, other.constant.with(-1))
    }

    pub fn scaled(&self, multiplier: Cell) -> Self {
        Self::from(multiplier.with(0)).plus_multiple(self, multiplier)
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        let mut product = Self::from(self.constant.with(0));
        for (coefficient, factors) in self.all_terms() {
            for (other_coefficient, other_factors) in other.all_terms() {
                let mut factors: SmallVec<[Factor; HIGHEST_DEGREE]> =
                    factors.iter().chain(other_factors).copied().collect();
                factors.sort_unstable();
                product.add_term(coefficient * other_coefficient, &factors);
            }
            product = product.within_limits()?;
        }
        Some(product)
    }

    fn within_limits(self) -> Option<Self> {
        let is_low = |term: &Term| term.factors.len() <= HIGHEST_DEGREE;
        (self.terms.len() <= MOST_TERMS && self.terms.iter().all(is_low)).then_some(self)
    }

    /// With values in place of cells, all at once.
    pub fn substituted<'a>(&self, value_of: impl Fn(Offset) -> Option<&'a Self>) -> Option<Self> {
        let mut sum = Self::from(self.constant);
        for term in &self.terms {
            if term.factors.iter().all(|factor| value_of(factor.cell()).is_none()) {
                sum.add_term(term.coefficient, &term.factors);
            } else if let Some(value) = term.as_linear().and_then(&value_of) {
                sum = sum.plus_multiple(value, term.coefficient);
            } else {
                let mut product = Self::from(term.coefficient);
                for &factor in &term.factors {
                    product = match (factor, value_of(factor.cell())) {
                        (_, None) => product.times(&Self::of(factor, self.width()))?,
                        (Factor::Cell(_), Some(value)) => product.times(value)?,
                        (Factor::Pairs(_), Some(value)) => product.times(&value.pairs()?)?,
                    };
                }
                sum = sum.plus(&product);
            }
        }
        sum.within_limits()
    }

    pub fn pairs(&self) -> Option<Self> {
        match self.cells().next() {
            None => Some(self.constant.pairs().into()),
            Some(cell) => self.is_cell(cell).then(|| Self::of(Factor::Pairs(cell), self.width())),
        }
    }

    /// With the cells that are known worked in.
    pub fn folded(&self, known: impl Fn(Offset) -> Option<Cell>) -> Self {
        let mut sum = Self::from(self.constant);
        for term in &self.terms {
            let (mut coefficient, mut unknown) =
                (term.coefficient, SmallVec::<[Factor; HIGHEST_DEGREE]>::new());
            for &factor in &term.factors {
                match (factor, known(factor.cell())) {
                    (_, None) => unknown.push(factor),
                    (Factor::Cell(_), Some(value)) => coefficient = coefficient * value,
                    (Factor::Pairs(_), Some(value)) => coefficient = coefficient * value.pairs(),
                }
            }
            sum.add_term(coefficient, &unknown);
        }
        sum
    }

    pub fn evaluate(&self, known: impl Fn(Offset) -> Option<Cell>) -> Option<Cell> {
        let multiply = |product: Cell, factor: &Factor| match *factor {
            Factor::Cell(cell) => Some(product * known(cell)?),
            Factor::Pairs(cell) => Some(product * known(cell)?.pairs()),
        };
        let add = |sum: Cell, term: &Term| {
            Some(sum + term.factors.iter().try_fold(term.coefficient, multiply)?)
        };
        self.terms.iter().try_fold(self.constant, add)
    }

    pub fn shift(&mut self, distance: Offset) {
        for factor in self.terms.iter_mut().flat_map(|term| &mut term.factors) {
            let (Factor::Cell(cell) | Factor::Pairs(cell)) = factor;
            *cell += distance;
        }
    }
}
