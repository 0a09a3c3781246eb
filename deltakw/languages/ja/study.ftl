study-unit-part-year = 最大ユニットは年度の一部の期間だけから求めています ({ $note })
study-step = { $wanted } 秒周期以下の代わりに { $step } 秒周期のテレメータ値を使っています
study-plan-stands-in = 再エネの前日予測の代わりに BG 計画値を使っています
study-no-telemetry = { $window } のテレメータ値がありません
study-no-plan = { $window } には、需要計画と再エネの前日予測がそろったコマがありません
study-no-telemetry-plan = { $window } には、テレメータ値も、需要計画と再エネの前日予測がそろったコマもありません
study-no-zero-point = 需要実績がないため、ゼロ点補正をしていません
study-zero-point = ゼロ点補正は、{ $count } コマのうち需要実績のある { $known } コマから求めています
study-empty-months = この年度は { $months } のサンプルがありません
study-coarser = 時間内変動には、{ $days } の { $step } 秒周期より粗いテレメータ値を含めていません
study-coarse-actuals = { $count } コマの実績を、60 秒周期より粗いテレメータ値で代用しています
study-no-day = 算定できた日がありません ({ $note })
study-days-out = { $days } 日のうち { $out } 日を除いた平均です ({ $note })
study-rough-mean = 概算の必要量を含む平均です ({ $note })
study-rough-line = 基準線に使った最大ユニットは概算です ({ $note })
study-no-h3 = { $wanted } の需要実績がないため、H3 需要を系統容量で代用しています
study-other-h3 = { $wanted } の需要実績がないため、{ $month } の H3 需要で代用しています
study-partial-h3 = { $month } の H3 需要は、{ $share }% の時間帯だけから求めています
study-nothing-shared = エリア・商品・日が一致する数値がありません。先にその週を算定してください。取引所と比べる場合は、必要量テーブルか取引結果も取り込んでください。
study-no-rules = 算定ルール { $rules } の必要量は公開されていません。先に deltakw run を実行してください。
study-other-rules = 算定ルール { $rules } の必要量は公開されていません。先に deltakw run を実行してください。公開済みの算定ルールは { $known } です。
study-no-revision = 算定ルール { $rules } の版は第 { $last } 版までです
study-case = { $name ->
    [all] 全コマ
    *[other] ケース{ $name }
    }
study-h3_shares = 必要量が最大となるブロックの H3 需要比、% (marts.h3_shares)
study-non_coincidence = 複合と 4 商品の単純合計の比較、平均 MW (marts.non_coincidence)
study-annual_reserve = 年間の調整力必要量 (電源Ⅰ)、系統容量比 % (marts.annual_reserve)
study-nothing-for = 分析できるデータがありません: { $title }
study-nothing = 分析できるデータがありません。先に実績データを取り込み、週間の必要量を算定してください。
