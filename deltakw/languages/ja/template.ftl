template-guide = 記入方法
template-how = シート { $sheet } の見出しの下に 1 件 1 行で記入し、inbox に保存してください。黄色の列は必須です。時刻は日本時間です。このシートは取り込まれません。
template-key = 訂正するには、{ $columns } が同じ行をもう一度取り込みます。
template-column = 列
template-needed = 必須
template-required = ○
template-example = 記入例
template-meaning = 意味
template-choices = 選択肢
template-yes-no = はい いいえ
template-about = { $meaning }
    例: { $example }
template-about-required = { $meaning }
    必須。例: { $example }
template-unusual = この列の選択肢にないか、範囲外の値です。
