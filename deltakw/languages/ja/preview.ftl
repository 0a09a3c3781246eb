preview-read = { $name }: { $feed }, { $count } 行, 様式 { $layout ->
        [own] 一般の表
       *[other] { $layout }
    }
preview-read-area = エリア { NAME($area) }
preview-read-stamp = 更新日時 { $stamp }
preview-noted = { "  " }注記: { $note }
preview-no-files = データファイルが見つかりません
