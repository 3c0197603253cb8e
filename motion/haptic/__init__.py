"""The mathematics of an arm that feels with its joints, after Tsetserukou, Kawakami and Tachi (2009)."""
