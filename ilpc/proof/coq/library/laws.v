(* The values of the gadgets' helpers. *)

Definition bit x k := x div 2 ^ k mod 2.
(* c to the power of the k lowest bits of x *)
Definition raised c x k := c ^ (x mod 2 ^ k).
(* The run of 2^k digits of m, in base n, that holds digit x. *)
Definition block m n x k := m div n ^ (2 ^ k * (x div 2 ^ k)) mod n ^ 2 ^ k.

(* Laws. ilpc reads these statements, and hands their instances to z3. There a, b, c and d may be
   fractions, and `/` is exact. *)

Lemma power_zero a i : i = 0 -> a ^ i = 1.
Proof. now intros ->. Qed.
Lemma power_one a i : i = 1 -> a ^ i = a.
Proof. intros ->. apply Z.pow_1_r. Qed.
Lemma power_sign a i : 0 <= a -> 0 <= i -> 0 <= a ^ i.
Proof. intros. now apply Z.pow_nonneg. Qed.
Lemma power_positive a i : 1 <= a -> 0 <= i -> 1 <= a ^ i.
Proof. intros. assert (0 < a ^ i) by (apply Z.pow_pos_nonneg; lia). lia. Qed.
Lemma power_of_one a i : a = 1 -> 0 <= i -> a ^ i = 1.
Proof. intros ->. apply Z.pow_1_l. Qed.
Lemma power_of_zero a i : a = 0 -> 1 <= i -> a ^ i = 0.
Proof. intros -> ?. apply Z.pow_0_l. lia. Qed.
Lemma power_order a i j : 1 <= a -> 0 <= i <= j -> a ^ i <= a ^ j.
Proof. intros. apply Z.pow_le_mono_r; lia. Qed.
Lemma power_of_bases a b i : 0 <= a <= b -> 0 <= i -> a ^ i <= b ^ i.
Proof. intros. now apply Z.pow_le_mono_l. Qed.
Lemma power_grows a i : 1 <= a -> 1 <= i -> a <= a ^ i.
Proof. intros. rewrite <- (Z.pow_1_r a) at 1. apply power_order; lia. Qed.
Lemma power_outgrows a i : 2 <= a -> 0 <= i -> i + 1 <= a ^ i.
Proof. intros. assert (i < a ^ i) by (apply Z.pow_gt_lin_r; lia). lia. Qed.
Lemma power_sum a i j : 0 <= i -> 0 <= j -> a ^ i * a ^ j = a ^ (i + j).
Proof. intros. now rewrite Z.pow_add_r. Qed.
Lemma power_of_power a i j : 0 <= i -> 0 <= j -> (a ^ i) ^ j = a ^ (i * j).
Proof. intros. now rewrite Z.pow_mul_r. Qed.
Lemma power_strict a i j : 1 <= a -> 0 <= i < j -> a * a ^ i <= a ^ j.
Proof. intros. rewrite <- Z.pow_succ_r by lia. apply power_order; lia. Qed.

Lemma power_over a m n i j : 1 <= n -> a = m * n ^ i -> 0 <= j <= i ->
  a / n ^ j = m * n ^ (i - j) /\ n ^ j * (a / n ^ j) = a.
Proof.
  intros ? -> ?. pose proof (power_positive n j).
  replace (m * n ^ i) with (m * n ^ (i - j) * n ^ j).
  - rewrite Z.div_mul; lia.
  - rewrite <- Z.mul_assoc, power_sum by lia. do 2 f_equal. lia.
Qed.
Lemma over_exact m n : n <> 0 -> m mod n = 0 -> n * (m / n) = m.
Proof. intros. symmetry. now apply Z.div_exact. Qed.
Lemma division a b : b <> 0 -> a = b * (a div b) + a mod b.
Proof. apply Z.div_mod. Qed.
Lemma remainder_above a b : 0 < b -> 0 <= a mod b < b.
Proof. apply Z.mod_pos_bound. Qed.
Lemma remainder_below a b : b < 0 -> b < a mod b <= 0.
Proof. apply Z.mod_neg_bound. Qed.
Lemma quotient_sign a b : 0 < b -> 0 <= a -> 0 <= a div b.
Proof. intros. now apply Z.div_pos. Qed.
Lemma quotient_above a b i : 0 < b -> b * i <= a -> i <= a div b.
Proof. apply Z.div_le_lower_bound. Qed.
Lemma quotient_below a b i : 0 < b -> a < b * i + b -> a div b <= i.
Proof. intros. assert (a div b < i + 1) by (apply Z.div_lt_upper_bound; lia). lia. Qed.
Lemma quotient_negated a b : b < 0 -> a div b = (- a) div (- b).
Proof. intros. rewrite Z.div_opp_opp; lia. Qed.

Lemma log_range a : 1 <= a -> 0 <= Z.log2 a /\ 2 ^ Z.log2 a <= a < 2 * 2 ^ Z.log2 a.
Proof.
  intros. pose proof (Z.log2_nonneg a). rewrite <- Z.pow_succ_r by lia.
  split; [| apply Z.log2_spec]; lia.
Qed.
Lemma log_up_range a : 1 <= a -> 0 <= Z.log2_up a /\ a <= 2 ^ Z.log2_up a < 2 * a.
Proof.
  intros. split; [apply Z.log2_up_nonneg |]. destruct (Z.eq_dec a 1) as [-> |]; [now cbn |].
  pose proof (Z.log2_up_spec a). pose proof (Z.log2_up_pos a).
  pose proof (Z.pow_succ_r 2 (Z.pred (Z.log2_up a))) as step. rewrite Z.succ_pred in step. lia.
Qed.

Lemma max_left a b : b <= a -> Z.max a b = a.
Proof. lia. Qed.
Lemma max_right a b : a <= b -> Z.max a b = b.
Proof. lia. Qed.
Lemma min_left a b : a <= b -> Z.min a b = a.
Proof. lia. Qed.
Lemma min_right a b : b <= a -> Z.min a b = b.
Proof. lia. Qed.
Lemma abs_above a : 0 <= a -> Z.abs a = a.
Proof. lia. Qed.
Lemma abs_below a : a <= 0 -> Z.abs a = - a.
Proof. lia. Qed.
Lemma if_true P {p : Decide P} a b : P -> ite P a b = a.
Proof. unfold ite. destruct p; tauto. Qed.
Lemma if_false P {p : Decide P} a b : ~ P -> ite P a b = b.
Proof. unfold ite. destruct p; tauto. Qed.

Lemma times_equal a b c : a = b -> a * c = b * c.
Proof. now intros ->. Qed.
Lemma times_signs a b : 0 <= a -> 0 <= b -> 0 <= a * b.
Proof. apply Z.mul_nonneg_nonneg. Qed.
Lemma times_positive a b : 0 < a -> 0 < b -> 0 < a * b.
Proof. apply Z.mul_pos_pos. Qed.

Lemma bit_range x k : 0 <= bit x k <= 1.
Proof. unfold bit. pose proof (Z.mod_pos_bound (x div 2 ^ k) 2). lia. Qed.
Lemma bit_step x k : 0 <= k -> x div 2 ^ k = 2 * (x div 2 ^ (k + 1)) + bit x k.
Proof.
  intros. pose proof (power_positive 2 k). unfold bit.
  rewrite Z.pow_add_r, <- Z.div_div by lia. apply Z.div_mod. lia.
Qed.
Lemma low_bits_step x k : 0 <= k -> x mod 2 ^ (k + 1) = x mod 2 ^ k + 2 ^ k * bit x k.
Proof. intros. pose proof (power_positive 2 k). rewrite Z.pow_add_r by lia. apply Z.rem_mul_r; lia. Qed.
Lemma low_bits_range x k : 0 <= k -> 0 <= x -> 0 <= x mod 2 ^ k <= x.
Proof.
  intros. pose proof (power_positive 2 k).
  split; [apply Z.mod_pos_bound | apply Z.mod_le]; lia.
Qed.

Lemma raised_first n x k : k = 0 -> raised n x k = 1.
Proof. intros ->. unfold raised. now rewrite Z.mod_1_r. Qed.
Lemma raised_last n x k : 0 <= k -> 0 <= x < 2 ^ k -> raised n x k = n ^ x.
Proof. intros. unfold raised. now rewrite Z.mod_small. Qed.
Lemma raised_off n x k : 0 <= k -> bit x k = 0 -> raised n x (k + 1) = raised n x k.
Proof. intros ? off. unfold raised. rewrite low_bits_step, off by lia. f_equal. lia. Qed.
Lemma raised_on n x k : 0 <= k -> bit x k = 1 -> raised n x (k + 1) = n ^ 2 ^ k * raised n x k.
Proof.
  intros ? on. unfold raised. pose proof (power_positive 2 k). pose proof (Z.mod_pos_bound x (2 ^ k)).
  rewrite low_bits_step, on, power_sum by lia. f_equal. lia.
Qed.
Lemma raised_range n x k : 1 <= n -> 0 <= k -> 0 <= x -> 1 <= raised n x k <= n ^ x.
Proof.
  intros. pose proof (low_bits_range x k). split; [apply power_positive | apply power_order]; lia.
Qed.
Lemma raised_sign n x k : 0 <= n -> 0 <= k -> 0 <= raised n x k.
Proof. intros. now apply Z.pow_nonneg. Qed.
Lemma raised_size n x k m : 1 <= m -> - m <= n <= m -> 0 <= k -> 0 <= x ->
  - m ^ x <= raised n x k <= m ^ x.
Proof.
  intros. pose proof (low_bits_range x k). apply Z.abs_le. unfold raised. rewrite Z.abs_pow.
  transitivity (m ^ (x mod 2 ^ k)); [apply power_of_bases | apply power_order]; lia.
Qed.

Lemma block_range m n x k : 1 <= n -> 0 <= k -> 0 <= block m n x k <= n ^ 2 ^ k - 1.
Proof.
  intros. pose proof (power_positive 2 k). pose proof (power_positive n (2 ^ k)). unfold block.
  pose proof (Z.mod_pos_bound (m div n ^ (2 ^ k * (x div 2 ^ k))) (n ^ 2 ^ k)). lia.
Qed.
Lemma block_top m n x k : 0 <= k -> 0 <= x < 2 ^ k -> 0 <= m < n ^ 2 ^ k -> block m n x k = m.
Proof.
  intros. unfold block. rewrite (Z.div_small x), Z.mul_0_r, Z.div_1_r by lia. now apply Z.mod_small.
Qed.
Lemma block_halves m n x k : 1 <= n -> 0 <= k -> 0 <= x ->
  (bit x k = 0 -> block m n x k = block m n x (k + 1) mod n ^ 2 ^ k) /\
  (bit x k = 1 -> block m n x k = block m n x (k + 1) div n ^ 2 ^ k).
Proof.
  intros. unfold block. rewrite (bit_step x k) by lia.
  assert (0 <= x div 2 ^ (k + 1)) by (pose proof (power_positive 2 (k + 1)); apply Z.div_pos; lia).
  generalize dependent (x div 2 ^ (k + 1)). intros high ?.
  assert (1 <= 2 ^ k) by (apply power_positive; lia).
  replace (2 ^ (k + 1)) with (2 ^ k + 2 ^ k) by (rewrite Z.pow_add_r; lia).
  generalize dependent (2 ^ k). intros width ?.
  assert (1 <= n ^ width) by (apply power_positive; lia).
  assert (1 <= n ^ ((width + width) * high)) by (apply power_positive; nia).
  rewrite (Z.pow_add_r n width), Z.rem_mul_r, (Z.mul_comm (n ^ width)) by lia. split; intros ->.
  - rewrite Z.mod_add, Z.mod_mod by lia. do 3 f_equal. lia.
  - rewrite Z.div_add, (Z.div_small (_ mod _)), Z.div_div, power_sum by (try apply Z.mod_pos_bound; nia).
    cbn [Z.add]. do 3 f_equal. lia.
Qed.
