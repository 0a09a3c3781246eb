## コマンド

fetch-help-week = 対象の週 (土曜から金曜) に含まれる日
fetch-help-to = 複数の週を対象にするときの最後の週
fetch-help-sources = 取得元: { $sources } (既定: すべて。eprx は承諾がある場合のみ)
fetch-help-dry-run = 取得する予定のファイルを表示します (通信も保存もしません)
fetch-help-recheck = 取得済みのファイルが差し替えられていないか、今すぐ確認します
fetch-help-flag = 算定に必要で手元にない公表ファイルを、先にダウンロードします
fetch-unknown-source = 「{ $name }」という取得元はありません。{ $hint }
fetch-unknown-name = 「{ $name }」は指定できません。{ $hint }
fetch-help-areas = 既定: 設定の areas、なければ全 10 エリア
fetch-progress = ダウンロード
fetch-waiting = { $home } で実行中のダウンロードが終わるのを待っています
fetch-counts = ファイル: 取得 { $downloaded } 件、変更なし { $unchanged } 件、取得できず { $failed } 件
fetch-would-ask = { $count } 件のファイルを取得する予定です
fetch-nothing-due = ダウンロードするものはありません。公表されているはずのファイルはそろっています
fetch-listed-on = { $url } (掲載されている { $link })
fetch-heading-lacking = 取得できなかったデータと、その影響:
fetch-item = - { $text }
fetch-no-consent = 電力需給調整力取引所 (EPRX) は自動取得に事前の承諾を求めているため、アクセスしません。そのため三次②の募集量削減係数と取引結果は得られません。手作業でダウンロードするか、承諾を得てから eprx_consent = true を設定してください。
fetch-too-fine = { NAME($products) }は公表ファイルからは算定できません。公表値は最も細かいもので 5 分間隔です
fetch-not-asked = 何もダウンロードしていません。Launchpad で download_files に week を指定してください。
fetch-bad-day = 「{ $text }」は日付ではありません。2026-04-11 のように書いてください
fetch-bad-order = to ({ $last }) が { $first } の週より前です
fetch-sources-failed = { $sources } のファイルに、取得できないものがありました。理由はログにあります
fetch-schedule-off = 停止中です。上書きされる公表ファイルを収集するには、deltakw.toml に fetch_schedule = true を設定してください。

## 設定とアドレス

fetch-bad-mirror = { $file }: fetch_mirror は http://host:port の形で書いてください
fetch-bad-contact = { $file }: fetch_contact はメールアドレスなど、半角 1 行で書いてください
fetch-bad-table = { $file }: { $name } が [denki_yoho.tokyo.archive] のような見出しの下にありません。見出しには取得元 ({ $sources })、エリア (後ろの 3 つの取得元では all)、アドレス名を書きます。
fetch-new-address = { $place }: 組み込みでないアドレスには { $keys } が必要です
fetch-bad-first = { $place }: first は 2024-04-01 のように、引用符なしの日付で書いてください
fetch-bad-time = { $place }: ready_at は "17:45" のように、引用符付きの時刻で書いてください
fetch-bad-url = { $place }: url は https://host/path の形で、空白を入れずに書いてください
fetch-bad-mark = { $place }: 波かっこ内の { $mark } は使えません。{ $marks } から選んでください。
fetch-bad-link = { $place }: link が正規表現になっていません: { $error }

## 取得できなかった理由

fetch-failed = { $url }{ $more ->
        [0] {""}
       *[other] {" "}ほか { $more } 件
    }: { $cause } [{ $name }]
fetch-not-found = 見つかりません ({ $status })
fetch-forbidden = 公表元に拒否されました (403)。手作業でダウンロードするか、公表元に問い合わせてください
fetch-status = サーバーが { $status } を返しました
fetch-cut = 応答が途中で切れました
fetch-slow = 応答が { $seconds } 秒たっても終わりませんでした
fetch-timeout = { $seconds } 秒以内に応答がありませんでした
fetch-too-large = 応答が上限の { $mb } MB (fetch_max_mb) を超えています
fetch-tls = 安全な接続を確立できません ({ $detail })
fetch-proxy = プロキシに接続できないか、拒否されました
fetch-unresolved = ホスト名を解決できません
fetch-no-connection = 接続に失敗しました
fetch-insecure = 案内先のアドレスが HTTPS ではありません
fetch-unusable-address = 案内先のアドレスが正しくありません
fetch-redirects = リダイレクトが多すぎます
fetch-host-waits = { $host } から { $seconds } 秒待つよう求められたため、見送りました
fetch-host-failing = { $host } で失敗が続いたため、見送りました
fetch-web-page = ファイルの代わりに Web ページが返されました
fetch-no-form = ページにダウンロード用のフォームがありません
fetch-not-listed = 公表元のページに掲載されていません
fetch-unreadable = ファイルを読めません: { $cause }
fetch-empty = ファイルにまだ値がありません
fetch-wrong-dates = ファイルの中身が別の日付 ({ $days }) です
fetch-other-content = ファイルの中身が別のデータ ({ NAME($areas) }の{ NAME($feed) }) です
fetch-part-of-pool = ユニット一覧に{ NAME($areas) }がありません
fetch-left-out = { $file } は取り込みません: { $cause }
fetch-not-inside = 公表ファイルに含まれていません
fetch-not-yet = まだ公表されていません
fetch-not-kept = 過去分の公表先が知られていません
fetch-withdrawn = 取り消し済みです。戻すには deltakw ingest で取り込み直してください

## 足りないデータ

fetch-lacking = { $what }: { $cause }。{ $cost }
fetch-of-areas = { NAME($areas) } { $what }
fetch-of-days = { $what } ({ $days })
fetch-span = { $first }～{ $last }
fetch-kinds = { $kinds }
fetch-scattered = { $first }～{ $last } のうち{ $how ->
        [exactly] {""}
       *[at-most] 最大
    } { $count } 日
fetch-kind-telemetry = でんき予報 5 分値
fetch-kind-actuals = 30 分実績値
fetch-kind-plan = BG 計画値
fetch-kind-forecast = GC 時点の予測値
fetch-kind-ahead = 前日予測値
fetch-kind-supply = エリア需給実績
fetch-kind-margins = 広域予備率
fetch-kind-units = HJKS のユニット一覧
fetch-kind-outages = HJKS の停止情報
fetch-kind-results = 取引所の取引結果
fetch-kind-tables = 取引所の必要量テーブル
fetch-kind-factors = 取引所の三次②必要量テーブルと募集量削減係数
fetch-cost-unavailable = { NAME($products) }は算定できません。
fetch-cost-nothing = これを使う商品はもともと算定できないため、影響はありません。
fetch-cost-fewer = 標本が少なくなります。
fetch-cost-actuals = エリア需給実績があれば、それで代用します。
fetch-cost-ahead = 三次②は、BG 計画値があればそれで代用し、概算になります。
fetch-cost-supply = 出力制御量が分からず、実績値の欠けも補えません。
fetch-cost-margins = 追加調達は見込まず、影響しうる行は概算になります。
fetch-cost-units = 以前の一覧を使います。なければ組み込みの単機最大ユニットで代用し、概算になります。
fetch-cost-outages = 停止中のユニットを単機最大ユニットとみなすおそれがあります。
fetch-cost-results = 必要量は変わりませんが、取引結果とは比較できません。
fetch-cost-tables = 必要量は変わりませんが、必要量テーブルとは比較できません。
fetch-cost-factors = 三次②に削減係数を掛けられず、概算になります。
