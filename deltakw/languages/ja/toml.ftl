toml-not-utf8 = { $path }: 文字コードが UTF-8 ではありません。UTF-8 で保存し直してください。
toml-invalid = { $path }: { $line ->
    [end] 末尾
    *[other] { $line } 行目
    }が TOML の書式に合いません。「キー = 値」の形で書き、文字列は半角の " で囲み、同じキーは 1 回だけにしてください。
toml-unknown = { $place }: { $name } というキーはありません。{ $hint }
toml-list = { $place } には ["a", "b"] のようなリストを指定してください (指定値: { $value })
toml-bool = { $place } には true か false を指定してください (指定値: { $value })
toml-int = { $place } には整数を指定してください (指定値: { $value })
toml-float = { $place } には数値を指定してください (指定値: { $value })
toml-str = { $place } には文字列を指定してください (指定値: { $value })
toml-between = { $place } には { $low } 以上 { $high } 以下の値を指定してください (指定値: { $value })
toml-choice = { $place } に { $value } は指定できません。{ $hint }
toml-date = { $place } は 2026-04-01 のように引用符なしの日付で書いてください ({ $value } は使えません)
