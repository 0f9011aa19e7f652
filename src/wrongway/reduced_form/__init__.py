"""Default trees, ratings, intensities and spread options."""
