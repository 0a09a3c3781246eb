service-failed =
    deltakw の { $job }{ $period ->
        [none] {""}
       *[other] {" "}({ $period })
    } が{ $step ->
        [none] {""}
       *[other] {" "}{ $step } で
    }失敗しました: { $reason }
    deltakw status で状況を確認し、原因を取り除いてから再実行してください。
service-killed = プロセスが強制終了されたか、マシンが停止しました。データは失われておらず、次の実行で復旧します
service-hung = 実行時間が run_time_limit_min ({ $minutes }分) を超えたため終了させました。時間のかかる実行であれば上限を引き上げてください
service-nothing-sized =
    { $period } の必要量を一つも算定できませんでした:
    { $gaps }
service-no-forecast = 前日の再エネ予測がある日がまだありません
service-gap = { NAME($areas) }の{ NAME($products) }: { $note }
service-unavailable =
    deltakw は { $period } (ルール { $rules }) を公開しましたが、算定できない行があります:
    { $gaps }
    不足しているファイルを inbox に置いてください。入札締切前であれば自動で再算定します。
service-published = deltakw は { $period } (ルール { $rules }) を公開しました。平均 MW (~ は概算、* は一部算定不可):
service-recovered = deltakw は復旧し、{ $period } (ルール { $rules }) を公開しました。平均 MW (~ は概算、* は一部算定不可):
service-run-recovered =
    deltakw は復旧しました。{ $job }{ $period ->
        [none] {""}
       *[other] {" "}({ $period })
    } が成功したため、対応は不要です。
service-mean = { NAME($area) }: { $volumes }
service-volume = { NAME($product) } { $mw }
service-synthetic = 合成データ
service-refused =
    deltakw は { $count } 件のファイルを取り込めませんでした:
    { $reasons }
    修正して inbox に置き直すか、deltakw withdraw で取り下げてください。
service-refused-over = deltakw は復旧しました。取り込めないままのファイルはもうありません。
service-deadline = { $first } { $job ->
        [weekly] からの週
       *[daily] 受渡分
    }の入札締切は { $closes } ですが、deltakw に最新の必要量がありません。deltakw status で不足を確認し、deltakw run { $flag } { $first } を実行してください。
service-missed = { $first } { $job ->
        [weekly] からの週
       *[daily] 受渡分
    }の入札は { $closes } に締め切られました。deltakw のサービスが停止していたため、最新の入力による必要量は算定されていません。記録に残すには deltakw run { $flag } { $first } を実行してください。
service-post-failed = 通知を webhook に送れませんでした ({ $problem })。通知は保存してあり、後で再送します。
service-died = { $name } が異常終了 (終了コード { $status }) したため、deltakw のサービスを停止しました。ログを確認して起動し直してください。
service-back = deltakw は復旧しました。サービスは再び動いています。
service-running = { $home } ではすでにサービスが動いています。先に停止してください。
service-serving = { $home } の Dagster UI: { $address }  (Ctrl+C で停止)
service-port-help = 127.0.0.1 のポート番号 (既定: 3000)
service-bad-port = --port は 1 から 65535 で指定してください ({ $port } は使えません)
service-port-taken = ポート { $port } は使えません ({ $error })。--port で別の番号を指定してください。
service-bad-yaml = { $path } は YAML として読めません: { $error }
service-stale = この必要量は、最新の入力を反映していない表から算定されています。ジョブ全体を再実行してください。
service-models-failed =
    deltakw の { $job } は完了し、正式な表は公開済みです。dbt/models/ のモデルが失敗しました: { $reason }
    そのファイルを修正または削除して、deltakw ingest を実行してください。
