compare-part-of-block = one side has only part of the block
