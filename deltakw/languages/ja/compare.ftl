compare-part-of-block = 片方にはブロックの一部しか値がない
