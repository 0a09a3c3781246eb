store-stale = 算定後に入力 ({ NAME($inputs) }) が変わりました。再実行してください
