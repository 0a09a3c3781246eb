table-settlement = { $month } の精算、ルール { $rules }
table-cleared = この月には約定、発動、実働試験のいずれもなくなったため、結果を消去しました。
table-undated = 現行ルールのうち適用開始日の分からない値は、すべての日に適用しています。
table-statements = 精算書:       { $path }
table-slots = 約定コマ
