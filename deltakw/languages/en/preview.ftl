preview-read = { $name }: { $feed }, { $count } { $count ->
        [one] row
       *[other] rows
    }, layout { $layout }
preview-read-area = area { $area }
preview-read-stamp = updated { $stamp }
preview-noted = { "  " }note: { $note }
preview-no-files = no data file was found
