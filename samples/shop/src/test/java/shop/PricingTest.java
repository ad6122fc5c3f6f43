package shop;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import org.junit.jupiter.api.Test;
import shop.Order.Item;
import shop.Order.Payment;

/** Members and fragile items have no test, on purpose, although many orders have them. */
class PricingTest {
    @Test
    void aSmallOrderPaysPostage() {
        assertEquals(1_495, total(1, null));
    }

    @Test
    void tenOfOneItemAreCheaperAndShipFree() {
        assertEquals(9_000, total(10, null));
    }

    @Test
    void theWelcomeCouponTakesATenthOff() {
        assertEquals(1_395, total(1, "WELCOME"));
    }

    private static int total(int quantity, String coupon) {
        List<Item> items = List.of(new Item("mug", 1_000, quantity, false));
        return new Pricing().total(new Order(null, items, Payment.CARD, coupon));
    }
}
