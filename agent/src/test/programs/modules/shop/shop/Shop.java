package shop;

import prices.Prices;

public class Shop {
    public static void main(String[] arguments) {
        for (int amount = 1; amount <= 3; amount++) {
            System.out.println(Prices.of(amount)); //: starts 3, reach 1
        }
        System.out.println(Shop.class.getModule() + " " + Prices.class.getModule().isOpen("prices"));
    }
}
