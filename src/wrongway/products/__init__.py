"""Contracts as data."""

from wrongway.products import barrier_options, certificates, linear, notes, options
from wrongway.products.product import Product

_IN_BOOKS: tuple[type[Product], ...] = (
    options.Call,
    options.Put,
    options.DigitalCall,
    options.DigitalPut,
    linear.Forward,
    linear.ZeroBond,
    linear.Tracker,
    certificates.DiscountCertificate,
    notes.ReverseConvertible,
    notes.ProtectedNote,
    notes.IndexNote,
    certificates.BonusCertificate,
    notes.BarrierReverseConvertible,
    barrier_options.DownAndInCall,
    barrier_options.DownAndInPut,
    barrier_options.DownAndOutCall,
    barrier_options.DownAndOutPut,
    barrier_options.UpAndInCall,
    barrier_options.UpAndInPut,
    barrier_options.UpAndOutCall,
    barrier_options.UpAndOutPut,
)

PRODUCTS = {product.name: product for product in _IN_BOOKS}
"""Every product that a book can name. The fields of each are the book's columns."""
