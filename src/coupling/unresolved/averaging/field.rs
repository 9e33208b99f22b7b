//! A field on the cells that the grains reach.

use bytemuck::Pod;
use nalgebra::SVector;
use std::marker::PhantomData;

/// Its values, by slot, are structs `T` of `N` numbers, which are averaged as one vector.
pub(in crate::coupling) struct Field<T, const N: usize> {
    pub(super) values: Vec<SVector<f64, N>>,
    pub(super) spare: Vec<SVector<f64, N>>,
    item: PhantomData<T>,
}

impl<T, const N: usize> Default for Field<T, N> {
    fn default() -> Self {
        const { assert!(size_of::<T>() == N * size_of::<f64>()) };
        Self { values: Vec::new(), spare: Vec::new(), item: PhantomData }
    }
}

impl<T: Pod, const N: usize> Field<T, N> {
    #[inline(always)]
    pub fn at(&self, slot: usize) -> T {
        bytemuck::cast(self.values[slot])
    }

    /// None for the slot of a cell that is out of reach.
    #[inline(always)]
    pub fn get(&self, slot: usize) -> Option<T> {
        self.values.get(slot).map(|&value| bytemuck::cast(value))
    }
}
